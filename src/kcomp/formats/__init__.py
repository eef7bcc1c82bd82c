"""A module for each file format, and recognising a file by its content."""

__all__: list[str] = []
