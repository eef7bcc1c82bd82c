"""Propagation, learning, CDCL and local search, and an outside solver for checks."""

__all__: list[str] = []
