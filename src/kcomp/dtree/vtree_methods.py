"""Building a vtree by a named method, or from what the user brings."""

from __future__ import annotations

import os
from typing import Any

from kcomp.base import files, limits, scheduler
from kcomp.base._poll import Poller
from kcomp.base.errors import FormatError, UsageError, some_of
from kcomp.base.options import SEED, VTREE
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF, clauses_of, proper_clauses, with_task
from kcomp.dtree._annealing import Annealer
from kcomp.dtree._constraints import constraint_scopes, incidence_edges
from kcomp.dtree._hanging import CUTSET, DEEPEST, FIRST, hang_variables
from kcomp.dtree._tree import Tree
from kcomp.dtree.build import build_dtree
from kcomp.dtree.portfolio import Portfolio
from kcomp.dtree.postfix import Steps, extended, shrunk
from kcomp.dtree.tree import Dtree, formula_of, tree_of
from kcomp.dtree.vtree import Vtree
from kcomp.dtree.vtree_search import VtreeSearch
from kcomp.sat._solver import Solver

_EFFORT = 100_000_000  # about half a second: whoever asks for a vtree wants a good one
_EFFORT_PER_LITERAL = 20_000
_CONFLICT_LIMIT = 10_000  # for a first model, without which the graph alone decides


def build_vtree(
    cnf: Any, method: Any = "auto", *, seed: int = 0, timeout: float | None = None, memory: int | str | None = None
) -> Vtree:
    """A vtree over all of a formula's own variables, for the clauses as written.

    `auto` improves several vtrees by rotations. `incidence` hangs the variables in a decomposition of the incidence
    graph. `method` may also be a `.vtree` file, nested pairs such as `((1, 2), 3)`, or what `build_dtree` takes.
    """
    with limits.limited(timeout, memory):
        cnf = with_task(cnf)
        return vtree_for(cnf, method, SEED.checked(seed))


def vtree_for(cnf: CNF, method: Any, seed: int) -> Vtree:
    domain = domain_of(cnf)
    if isinstance(method, Vtree):
        return method
    if isinstance(method, tuple) and len(method) == 2:
        return _as_given(_of_pairs(method, domain), domain)
    if isinstance(method, str | os.PathLike) and not VTREE.names(method) and os.path.isfile(method):
        from kcomp.formats.vtree import is_vtree, parse_vtree

        lines, name = list(files.numbered_words(files.read_bytes(method))), files.display_name(method)
        if is_vtree(lines) or files.suffix(method) == "vtree":
            try:
                return _as_given(parse_vtree(lines, name), domain)
            except UsageError as error:
                raise FormatError(str(error), name) from None
    if VTREE.names(method) and method in ("auto", "incidence"):
        steps = (_annealed if method == "auto" else _by_incidence)(_proper(clauses_of(cnf)), seed)
    else:
        steps = steps_from_dtree(build_dtree(cnf, method, seed=seed))
    own = set(domain.own)
    return Vtree(extended(shrunk(steps, own), sorted(own.difference(steps))), domain.without_helpers())


def steps_from_dtree(dtree: Dtree) -> Steps:
    clauses = clauses_of(formula_of(dtree))
    return _best_hanging(
        tree_of(dtree), clauses, constraint_scopes(_proper(clauses), Poller("building a vtree")), clauses.largest
    )


def _best_hanging(tree: Tree, leaves: Clauses, scopes: Clauses, variables: int) -> Steps:
    ways = (hang_variables(tree, leaves, variables, where) for where in (DEEPEST, FIRST, CUTSET))
    return min(ways, key=lambda steps: Annealer(steps, scopes, 0, Poller("building a vtree")).log_cost)


def _by_incidence(clauses: Clauses, seed: int) -> Steps:
    scopes = constraint_scopes(clauses, Poller("building a vtree"))
    portfolio = Portfolio(edges := incidence_edges(scopes), seed, set())
    portfolio.improve(_EFFORT)
    return _best_hanging(portfolio.best.tree, edges, scopes, scopes.largest)


def _annealed(clauses: Clauses, seed: int) -> Steps:
    if not len(clauses):
        return []
    solver = Solver(clauses, clauses.largest, poller := Poller("building a vtree"))
    search = VtreeSearch(clauses, solver if solver.solve(_CONFLICT_LIMIT) else None, poller, seed)
    return scheduler.finished(search.improve(min(_EFFORT, _EFFORT_PER_LITERAL * clauses.literal_count))).steps


def _proper(clauses: Clauses) -> Clauses:
    """Sorted, without repeats, and only those that tie variables together."""
    return Clauses(row for row in proper_clauses(clauses) if len(row) > 1)


def _of_pairs(pairs: tuple[Any, Any], domain: Domain) -> list[int]:
    steps, pending = [], [pairs]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple | list) and len(part) != 2:
            raise UsageError(f"a vtree is nested pairs of variables, as in ((1, 2), 3), and one part has {len(part)}")
        steps += [0] if isinstance(part, tuple | list) else domain.unhidden().variable_list([part])
        pending += part if isinstance(part, tuple | list) else ()
    if len(set(steps) - {0}) <= len(steps) // 2:
        raise UsageError("a variable is at two leaves of the vtree")
    return steps[::-1]


def _as_given(steps: list[int], domain: Domain) -> Vtree:
    """It may have more variables than the formula, but none of its helpers."""
    if missing := sorted(set(domain.counted).difference(steps)):
        raise UsageError(f"the vtree lacks {some_of(list(map(domain.caption, missing)))}")
    steps = shrunk(steps, set(steps) - domain.internal)
    return Vtree(steps, Domain(max([domain.without_helpers().variables, *steps]), domain.without_helpers().names))
