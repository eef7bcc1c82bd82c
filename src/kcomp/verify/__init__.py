"""Proving a compiled form equivalent to a CNF, with no search code in common with the compilers."""

from kcomp.base.calling import make_callable

__all__: list[str] = []

make_callable(__name__, "verify_compiled")
