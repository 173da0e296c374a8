"""Exports of the scenario components."""

__all__: list[str] = []
