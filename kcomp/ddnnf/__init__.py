"""The circuit: its queries, transformations, structural checks and file formats."""

__all__: list[str] = []
