"""report.html and results.xlsx."""
