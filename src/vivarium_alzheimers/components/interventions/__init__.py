"""Tests and treatments, which act on the disease through its rates."""
