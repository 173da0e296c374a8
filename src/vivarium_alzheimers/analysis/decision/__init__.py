"""Choosing among all scenarios at once."""
