"""Simplifying a formula before a search: a kernel for each technique, and their schedule."""

__all__: list[str] = []
