"""Scenarios set against the baseline: differences, outcomes and cost-effectiveness."""
