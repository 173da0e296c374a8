"""Exports of the cohort components."""

__all__: list[str] = []
