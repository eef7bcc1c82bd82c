"""Knowledge compilation: DIMACS formulas to d-DNNF and OBDD, and queries on the result.

The names in `__all__` are the whole public interface. Subpackages are internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from kcomp.cnf.expressions import parse_expression
    from kcomp.cnf.formula import CNF, read_cnf
    from kcomp.cnf.generators import generate
    from kcomp.compile.count import count
    from kcomp.compile.ddnnf import compile_ddnnf
    from kcomp.compile.obdd import compile_obdd
    from kcomp.ddnnf.circuit import DDNNF, DNNF, Node
    from kcomp.ddnnf.compiled import Compiled
    from kcomp.dtree.build import build_dtree
    from kcomp.dtree.decomposition import primal_graph
    from kcomp.dtree.linear import VariableOrder, build_order
    from kcomp.dtree.tree import Dtree
    from kcomp.errors import (
        FormatError,
        KcompError,
        KcompWarning,
        LimitError,
        MemoryLimitError,
        TimeLimitError,
        UsageError,
    )
    from kcomp.experiments.comparison import compare
    from kcomp.experiments.solving import Solution, solve
    from kcomp.loading import load
    from kcomp.obdd.diagram import OBDD
    from kcomp.obdd.manager import OBDDManager
    from kcomp.verify.verdict import Verdict
    from kcomp.verify.verifier import verify_compiled

__version__ = "0.1.0"

__all__ = [
    "CNF",
    "DDNNF",
    "DNNF",
    "OBDD",
    "Compiled",
    "Dtree",
    "FormatError",
    "KcompError",
    "KcompWarning",
    "LimitError",
    "MemoryLimitError",
    "Node",
    "OBDDManager",
    "Solution",
    "TimeLimitError",
    "UsageError",
    "VariableOrder",
    "Verdict",
    "build_dtree",
    "build_order",
    "compare",
    "compile_ddnnf",
    "compile_obdd",
    "count",
    "generate",
    "load",
    "parse_expression",
    "primal_graph",
    "read_cnf",
    "solve",
    "verify_compiled",
]

# Each name is imported on first use: start-up is part of every command's time.
_HOMES = {
    "cnf.expressions": "parse_expression",
    "cnf.formula": "CNF read_cnf",
    "cnf.generators": "generate",
    "compile.count": "count",
    "compile.ddnnf": "compile_ddnnf",
    "compile.obdd": "compile_obdd",
    "ddnnf.circuit": "DDNNF DNNF Node",
    "ddnnf.compiled": "Compiled",
    "dtree.build": "build_dtree",
    "dtree.decomposition": "primal_graph",
    "dtree.linear": "VariableOrder build_order",
    "dtree.tree": "Dtree",
    "errors": "FormatError KcompError KcompWarning LimitError MemoryLimitError TimeLimitError UsageError",
    "experiments.comparison": "compare",
    "experiments.solving": "Solution solve",
    "loading": "load",
    "obdd.diagram": "OBDD",
    "obdd.manager": "OBDDManager",
    "verify.verdict": "Verdict",
    "verify.verifier": "verify_compiled",
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(_import_module(f"kcomp.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'kcomp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
