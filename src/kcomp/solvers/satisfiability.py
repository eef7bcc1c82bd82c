"""Satisfiability by any of the classic methods, with every model checked."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from kcomp.base import limits
from kcomp.base._poll import UNBOUNDED
from kcomp.base.errors import KcompError, UsageError, warn
from kcomp.base.options import SEED, check_choice, warn_if_given, whole_number
from kcomp.cnf.domain import Domain, Literal, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf, with_task, with_units
from kcomp.cnf.task import Task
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
    """True if there is a model. `satisfiable` is None when local search gave up, since it can never refute."""

    satisfiable: bool | None
    model: list[int] | None

    def __bool__(self) -> bool:
        if self.satisfiable is None:
            raise UsageError("the solver gave up, so this is neither true nor false: look at .satisfiable")
        return self.satisfiable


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

    On a long run, `cdcl` now and then takes its phases from a short WalkSAT, and eliminates over any XORs.
    The other solvers are `dpll`, `dp` (Davis and Putnam), `gsat`, `walksat` and `novelty` (which
    give up after `flips`), `bucket` and `bouquet` (on OBDDs), and `compiled`, which compiles first.
    """
    check_choice("solver", "cdcl" if solver is None else solver, SOLVERS)
    if whole_number("flips", flips) != DEFAULT_FLIPS and solver not in LOCAL_SOLVERS:
        warn("--flips (flips=) has no effect: it is for local search")
    if solver in (None, "cdcl", "dpll", "dp"):
        warn_if_given("this solver makes no random choice", (SEED, SEED.checked(seed)))
    with limits.limited(timeout, memory):
        if not isinstance(formula, CNF) and hasattr(formula, "entails"):
            if solver not in (None, "compiled"):
                raise UsageError(f"{solver} needs a CNF; a compiled form can only be looked up")
            model = formula.model(assume)
            return _checked(model, model is None or formula.is_consistent(model))
        cnf = with_task(formula)  # type: ignore[arg-type]
        domain = domain_of(cnf).for_task(Task.MC)
        cnf = with_units(cnf, domain.literals(() if assume is None else assume))
        model = _find(make_cnf(clauses_of(cnf), Domain(cnf.variables)), solver or "cdcl", SEED.checked(seed), flips)
        if model is None and solver in LOCAL_SOLVERS:
            return Solution(None, None)
        true = set(model or ())
        own = model and [literal for literal in model if domain.counts(abs(literal))]
        return _checked(own, model is None or not any(map(true.isdisjoint, cnf)))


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
        signs = cdcl.signs() if find_model(cdcl, formula.clauses, formula.variables, formula.poller) else None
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
