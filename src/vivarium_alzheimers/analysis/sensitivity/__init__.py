"""One-way sensitivity analysis: what to vary, the outcome to follow, and the tornado chart."""
