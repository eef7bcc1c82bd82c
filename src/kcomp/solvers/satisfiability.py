"""Satisfiability by any of the classic methods, with every model checked."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from kcomp.base import limits
from kcomp.base._poll import UNBOUNDED
from kcomp.base.errors import KcompError, UsageError
from kcomp.base.options import SEED, check_choice
from kcomp.cnf.domain import Domain, Literal, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf, with_task, with_units
from kcomp.sat.first_model import find_model
from kcomp.simplify._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.queries.compiled import Compiled

LOCAL_SOLVERS = ("gsat", "walksat", "novelty")
SOLVERS = ("cdcl", "dpll", "dp", *LOCAL_SOLVERS, "bucket", "bouquet", "compiled")

DEFAULT_FLIPS = 10_000_000

# Flips in one try, for each variable.
_GSAT_TRY = 10
_NOISY_TRY = 2000


class Solution(NamedTuple):
    """`satisfiable` is None when local search gave up, since it can never refute."""

    satisfiable: bool | None
    model: list[int] | None


def solve(
    formula: CNF | Compiled,
    solver: str | None = None,
    assume: Iterable[Literal] = (),
    *,
    seed: int = 0,
    flips: int = DEFAULT_FLIPS,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Solution:
    """Find a model of a CNF, by default with `cdcl`, or look one up in a compiled form.

    On a long run, `cdcl` now and then takes its phases from a short WalkSAT.
    The other solvers are `dpll`, `dp` (Davis and Putnam), `gsat`, `walksat` and `novelty` (which
    give up after `flips`), `bucket` and `bouquet` (on OBDDs), and `compiled`, which compiles first.
    """
    check_choice("solver", solver or "cdcl", SOLVERS)
    with limits.limited(timeout, memory):
        if not isinstance(formula, CNF) and hasattr(formula, "entails"):
            if solver not in (None, "compiled"):
                raise UsageError(f"{solver} needs a CNF; a compiled form can only be looked up")
            model = formula.model(assume)
            return _checked(model, model is None or formula.is_consistent(model))
        cnf = with_task(formula, "mc")  # type: ignore[arg-type]
        cnf = with_units(cnf, domain_of(cnf).literals(assume))
        model = _find(make_cnf(clauses_of(cnf), Domain(cnf.variables)), solver or "cdcl", SEED.checked(seed), flips)
        if model is None and solver in LOCAL_SOLVERS:
            return Solution(None, None)
        true = set(model or ())
        return _checked(model, model is None or not any(map(true.isdisjoint, cnf)))


def _checked(model: list[int] | None, holds: bool) -> Solution:
    if not holds:
        raise KcompError("internal fault: the solver's model does not satisfy the formula")
    return Solution(model is not None, model)


def _find(cnf: CNF, solver: str, seed: int, flips: int) -> list[int] | None:
    if solver == "compiled":
        from kcomp.compile.ddnnf import compile_ddnnf

        return compile_ddnnf(cnf, seed=seed).model()
    if solver in ("bucket", "bouquet"):
        from kcomp.solvers.symbolic import eliminate_symbolically

        return eliminate_symbolically(cnf, seed, solver == "bouquet")
    formula = Reduced(clauses_of(cnf))
    signs: list[int] | None
    if solver == "dp":
        from kcomp.solvers.resolution import davis_putnam

        return davis_putnam(formula.restored(), cnf.variables)
    if solver == "dpll":
        from kcomp.solvers._dpll import dpll

        signs = dpll(formula)
    elif solver == "cdcl":
        cdcl = formula.solver()
        signs = (
            cdcl.signs() if find_model(cdcl, formula.clauses, formula.variables, formula.poller, walking=True) else None
        )
    else:
        signs = _walk(formula, LOCAL_SOLVERS.index(solver), seed, flips)
    return None if signs is None else formula.in_input_terms(signs, cnf.variables)


def _walk(formula: Reduced, method: int, seed: int, flips: int) -> list[int] | None:
    """GSAT has no noise, so only restarts free it from a local minimum."""
    from kcomp.sat._local import GSAT, LocalSearch

    if flips < 1:
        raise UsageError(f"flips must be 1 or more, not {flips}")
    if not all(formula.clauses):
        return None
    search = LocalSearch(formula.clauses, formula.variables, seed, formula.poller)
    one_try = (_GSAT_TRY if method == GSAT else _NOISY_TRY) * (formula.variables + 1)
    while search.flips < flips:
        if search.run(method, min(one_try, flips - search.flips), UNBOUNDED):
            return search.signs()
    return None
