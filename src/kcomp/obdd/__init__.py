"""The OBDD manager: its operations, variable orders and reordering."""

__all__: list[str] = []
