"""Satisfiability by the classic methods."""

__all__: list[str] = []
