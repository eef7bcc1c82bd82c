"""A back end for ProbLog: its ground program as gates, compiled and evaluated here."""

__all__: list[str] = []
