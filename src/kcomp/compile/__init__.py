"""The search, its builders, the d-DNNF and OBDD drivers, and jobs."""

from kcomp.base.calling import make_callable

__all__: list[str] = []

make_callable(__name__, "compile_ddnnf")
