"""The formula, its DIMACS dialects, and what it declares about its variables."""

__all__: list[str] = []
