"""Exports of the fiscal components."""

__all__: list[str] = []
