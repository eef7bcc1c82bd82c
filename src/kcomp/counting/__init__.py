"""Counts without a circuit."""

__all__: list[str] = []
