"""Building a dtree by a named method, or from what the user brings."""

from __future__ import annotations

import os
from collections.abc import Iterable, Set
from typing import TYPE_CHECKING, Any, TypeAlias

from kcomp.base import files, limits
from kcomp.base._poll import Poller
from kcomp.base.errors import UsageError
from kcomp.base.options import DTREE, SEED
from kcomp.cnf.domain import Literal, domain_of
from kcomp.cnf.formula import CNF, clauses_of, hidden_variables, with_task
from kcomp.dtree._elimination import cardinality_order, greedy_order
from kcomp.dtree._graph import Graph
from kcomp.dtree._tree import Layout, Tree, tree_from_order
from kcomp.dtree.portfolio import BALANCES, Portfolio, bisected_tree, greedy_effort, tree_by_elimination
from kcomp.dtree.tree import Dtree, formula_of, tree_of

if TYPE_CHECKING:
    import networkx

Source: TypeAlias = "Dtree | files.Path | Iterable[Literal] | networkx.Graph"

_AUTO_EFFORT = 150_000_000  # about half a second: whoever asks for a dtree wants a good one


def build_dtree(
    cnf: Any,
    method: Source = "auto",
    *,
    seed: int = 0,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Dtree:
    """A dtree for the clauses as written. With a projection, a named method puts shown variables on top.

    `method` is `auto`, `hypergraph`, `minfill`, `mindegree`, `mcs`, `natural` or `reverse`; a
    `.dtree`, `.td` or order file; a list of variables to eliminate in turn; or a networkx graph,
    either a tree decomposition or what `Dtree.to_networkx` gives.
    """
    with limits.limited(timeout, memory):
        cnf = with_task(cnf)
        return Dtree(cnf, _tree(cnf, method, SEED.checked(seed)))


def _tree(cnf: CNF, method: Source, seed: int) -> Tree:
    if isinstance(method, Dtree):
        if clauses_of(formula_of(method)) != clauses_of(cnf):
            raise UsageError("this dtree was built for other clauses")
        return tree_of(method)
    if isinstance(method, str) and DTREE.names(method):
        return _by_method(cnf, method, seed, hidden_variables(cnf))
    if isinstance(method, str | os.PathLike):
        if method != "-" and not os.path.exists(method):
            raise UsageError(f"{os.fspath(method)!r} is neither a file nor one of {', '.join(DTREE.choices)}")
        from kcomp.formats.dtree import read_tree

        return read_tree(method, cnf)
    if hasattr(method, "is_directed"):
        from kcomp.dtree.decomposition import tree_from_graph

        return tree_from_graph(method, cnf)
    return tree_from_order(clauses_of(cnf), domain_of(cnf).complete_order(method))


def _by_method(cnf: CNF, method: str, seed: int, hidden: Set[int]) -> Tree:
    clauses, poller = clauses_of(cnf), Poller("building a dtree")
    if method == "auto":
        portfolio = Portfolio(clauses, seed, hidden, by_width=True)
        portfolio.improve(_AUTO_EFFORT)
        if portfolio.is_worth_improving():
            portfolio.bisections(_AUTO_EFFORT / 4, portfolio.best.log_cost)
        return portfolio.best.tree
    if method == "hypergraph":
        trees = (
            bisected_tree(clauses, seed ^ attempt, BALANCES[attempt % len(BALANCES)], hidden, poller)
            for attempt in range(2 * len(BALANCES))
            if poller.steps < _AUTO_EFFORT
        )
        return min(trees, key=lambda tree: Layout(tree.parents(), clauses).log_cost())
    if method in ("natural", "reverse"):
        return tree_by_elimination(clauses, range(1, clauses.largest + 1)[:: 1 if method == "natural" else -1], hidden)
    graph = Graph(clauses)
    if method == "mcs":
        order = cardinality_order(graph, seed)
    else:
        order = greedy_order(graph, method == "minfill", seed, hidden, poller, greedy_effort(graph))
    return tree_by_elimination(clauses, graph.variables_in(order), hidden)
