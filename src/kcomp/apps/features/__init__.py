"""Feature models: reading them, and answering in their own words."""

__all__: list[str] = []
