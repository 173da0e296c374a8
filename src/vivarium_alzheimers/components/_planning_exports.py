"""Exports of the planning components."""

__all__: list[str] = []
