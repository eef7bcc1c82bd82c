"""Fault trees: their probability, minimal cut sets and importance factors."""

__all__: list[str] = []
