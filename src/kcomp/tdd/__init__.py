"""Tree decision diagrams: their levels, operations and type."""

__all__: list[str] = []
