"""The formula, its variables, ways to build one, and generators."""

__all__: list[str] = []
