"""The table engine: a count by dynamic programming along a dtree, with a dense table for each node."""

__all__: list[str] = []
