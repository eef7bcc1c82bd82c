"""The flat node array that every compiled form presents, number systems, and a file for each query."""

__all__: list[str] = []
