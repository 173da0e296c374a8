"""Runs for someone who is waiting: warm workers, kept baselines and work that can be dropped."""
