"""Circuits: their type, and what only they can do."""

__all__: list[str] = []
