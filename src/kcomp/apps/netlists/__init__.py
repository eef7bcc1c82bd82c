"""Netlists from AIGER, BLIF and BENCH: their outputs, equivalence, and reachable states."""

__all__: list[str] = []
