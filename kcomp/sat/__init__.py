"""Propagation and clause learning, shared by the compilers, and the simplification built on them."""

__all__: list[str] = []
