"""Errors, limits, options, atomic files, numerals, and what every kernel uses."""

__all__: list[str] = []
