"""Splitting long clauses into chains of gates, since a table over k variables has 2^k entries."""

from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Layout
from kcomp.dtree.portfolio import Portfolio
from kcomp.tables._program import LONGEST_CLAUSE


def with_short_clauses(clauses: Clauses, seed: int, poller: Poller) -> Clauses:
    """The new variables are functions of the old, so the count stays. A chain follows a dtree, and crosses few cuts."""
    if all(len(clause) <= LONGEST_CLAUSE for clause in clauses):
        return clauses
    place, result, last = _places(clauses, seed, poller), Clauses(), clauses.largest
    for clause in clauses:
        if len(clause) > LONGEST_CLAUSE:
            clause.sort(key=lambda literal: place[abs(literal)])
            while len(clause) > 3:
                a, b, last = clause.pop(), clause.pop(), last + 1
                for part in ([a, b, -last], [-a, last], [-b, last]):
                    result.append(part)
                clause.append(last)
        result.append(clause)
    return result


def _places(clauses: Clauses, seed: int, poller: Poller) -> dict[int, int]:
    """In the order of a dtree for which each long clause is one vertex, next to its variables."""
    graph = Clauses()
    for vertex, clause in enumerate(clauses, clauses.largest + 1):
        for edge in [clause] if len(clause) <= LONGEST_CLAUSE else ([literal, vertex] for literal in clause):
            graph.append(edge)
    tree = Portfolio(graph, seed, set(), poller=poller).best.tree
    return {variable: place for place, variable in enumerate(Layout(tree.parents(), graph).group_order())}
