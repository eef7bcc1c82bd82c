"""The OBDD manager: its operations, reordering and file formats."""

__all__: list[str] = []
