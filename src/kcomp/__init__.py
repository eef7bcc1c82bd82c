"""Knowledge compilation: formulas, feature models and networks to d-DNNF and OBDD, and queries on the result.

The names in `__all__` are the whole public interface. Subpackages are internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from kcomp.base import former as _former
from kcomp.base.version import VERSION as _VERSION

if _TYPE_CHECKING:
    from kcomp.base.errors import (
        FormatError,
        KcompError,
        KcompWarning,
        LimitError,
        MemoryLimitError,
        TimeLimitError,
        UsageError,
    )
    from kcomp.cnf.expressions import parse_expression
    from kcomp.cnf.formula import CNF
    from kcomp.cnf.logic import (
        Formula,
        OneOf,
        all_of,
        any_of,
        at_least,
        at_most,
        exactly,
        iff,
        ite,
        one_of,
        variables,
        xor,
    )
    from kcomp.compile.ddnnf import compile_ddnnf
    from kcomp.compile.obdd import compile_obdd
    from kcomp.counting.estimate import Estimate
    from kcomp.counting.exact import count
    from kcomp.ddnnf.circuit import DDNNF, DNNF, Node
    from kcomp.dtree.build import build_dtree
    from kcomp.dtree.decomposition import primal_graph
    from kcomp.dtree.tree import Dtree
    from kcomp.experiments.comparison import compare
    from kcomp.experiments.families import generate
    from kcomp.features.analysis import FeatureReport, analyse_features
    from kcomp.features.costs import cheapest
    from kcomp.features.covering import cover
    from kcomp.features.encoding import FeatureModel
    from kcomp.features.explanation import Explanation, Reason, explain
    from kcomp.features.versions import Diff, diff
    from kcomp.formats.loading import load
    from kcomp.formats.reading import read_cnf, read_problem
    from kcomp.implicants.terms import irredundant_dnf, primes
    from kcomp.maxsat.problem import MaxSAT
    from kcomp.networks.network import Inference, Network, read_network
    from kcomp.obdd.manager import OBDD, OBDDManager
    from kcomp.obdd.orders import VariableOrder, build_order
    from kcomp.qbf.problem import QBF
    from kcomp.queries.compiled import Compiled
    from kcomp.relations.disjunction import disjoin
    from kcomp.relations.entailment import Entailment, entails
    from kcomp.solvers.satisfiability import Solution, solve
    from kcomp.solvers.tractable import tractable_classes
    from kcomp.theories.problem import DifferenceLogic
    from kcomp.verify.verdict import Verdict
    from kcomp.verify.verifier import verify_compiled
    from kcomp.zdd.diagram import ZDD

__version__ = _VERSION

__all__ = [
    "CNF",
    "DDNNF",
    "DNNF",
    "OBDD",
    "QBF",
    "ZDD",
    "Compiled",
    "Diff",
    "DifferenceLogic",
    "Dtree",
    "Entailment",
    "Estimate",
    "Explanation",
    "FeatureModel",
    "FeatureReport",
    "FormatError",
    "Formula",
    "Inference",
    "KcompError",
    "KcompWarning",
    "LimitError",
    "MaxSAT",
    "MemoryLimitError",
    "Network",
    "Node",
    "OBDDManager",
    "OneOf",
    "Reason",
    "Solution",
    "TimeLimitError",
    "UsageError",
    "VariableOrder",
    "Verdict",
    "all_of",
    "analyse_features",
    "any_of",
    "at_least",
    "at_most",
    "build_dtree",
    "build_order",
    "cheapest",
    "compare",
    "compile_ddnnf",
    "compile_obdd",
    "count",
    "cover",
    "diff",
    "disjoin",
    "entails",
    "exactly",
    "explain",
    "generate",
    "iff",
    "irredundant_dnf",
    "ite",
    "load",
    "one_of",
    "parse_expression",
    "primal_graph",
    "primes",
    "read_cnf",
    "read_network",
    "read_problem",
    "solve",
    "tractable_classes",
    "variables",
    "verify_compiled",
    "xor",
]

# Each name is imported on first use: start-up is part of every command's time.
_HOMES = {
    "base.errors": "FormatError KcompError KcompWarning LimitError MemoryLimitError TimeLimitError UsageError",
    "cnf.expressions": "parse_expression",
    "cnf.formula": "CNF",
    "cnf.logic": "Formula OneOf all_of any_of at_least at_most exactly iff ite one_of variables xor",
    "compile.ddnnf": "compile_ddnnf",
    "compile.obdd": "compile_obdd",
    "counting.estimate": "Estimate",
    "counting.exact": "count",
    "ddnnf.circuit": "DDNNF DNNF Node",
    "dtree.build": "build_dtree",
    "dtree.decomposition": "primal_graph",
    "dtree.tree": "Dtree",
    "experiments.comparison": "compare",
    "experiments.families": "generate",
    "features.analysis": "FeatureReport analyse_features",
    "features.costs": "cheapest",
    "features.covering": "cover",
    "features.encoding": "FeatureModel",
    "features.explanation": "Explanation Reason explain",
    "features.versions": "Diff diff",
    "formats.loading": "load",
    "formats.reading": "read_cnf read_problem",
    "implicants.terms": "irredundant_dnf primes",
    "maxsat.problem": "MaxSAT",
    "networks.network": "Inference Network read_network",
    "obdd.manager": "OBDD OBDDManager",
    "obdd.orders": "VariableOrder build_order",
    "qbf.problem": "QBF",
    "queries.compiled": "Compiled",
    "relations.disjunction": "disjoin",
    "relations.entailment": "Entailment entails",
    "solvers.satisfiability": "Solution solve",
    "solvers.tractable": "tractable_classes",
    "theories.problem": "DifferenceLogic",
    "verify.verdict": "Verdict",
    "verify.verifier": "verify_compiled",
    "zdd.diagram": "ZDD",
}

_former.install()

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(_import_module(f"kcomp.{home}"), name)
                return globals()[name]
        if name in ("compile", "verify"):  # folders that can be called; `compile` in `__all__` would hide Python's own
            return _import_module(f"kcomp.{name}")
        raise AttributeError(f"module 'kcomp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
