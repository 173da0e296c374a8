"""Stages, cognition and death."""
