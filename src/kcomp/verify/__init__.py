"""Proving a compiled form equivalent to a CNF, with no search code in common with the compilers."""

__all__: list[str] = []
