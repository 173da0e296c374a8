"""Results read back: summaries, comparisons and reports."""
