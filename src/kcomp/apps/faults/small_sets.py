"""The small cut sets of a tree without negation, gate by gate. They need no OBDD, so they serve where none fits."""

from collections.abc import Mapping
from functools import reduce

from kcomp.apps.faults.open_psa import FaultGates
from kcomp.cnf.graph import AND, SUM, Gate, below
from kcomp.gates.orders import first_order
from kcomp.zdd._family import Family, new_family
from kcomp.zdd._rules import MERGE


def literals_under(gates: Mapping[int, Gate], root: int) -> set[int] | None:
    """With the sign that the way down gives each. None unless the tree is coherent: no event is then negated."""
    seen, pending = {root}, [root]
    while pending:
        literal = pending.pop()
        gate = gates.get(abs(literal))
        if literal < 0 if gate is None else gate.kind not in (AND, SUM):
            return None
        new = {own if literal > 0 else -own for own in (gate.inputs if gate else ())} - seen
        seen |= new
        pending += new
    return seen


def small_cut_sets(tree: FaultGates, needed: set[int], order: int) -> Family:
    """Those of up to `order` events. The `needed` literals are those under the root."""
    gates, families = tree.graph.gates, dict[int, Family]()
    home = new_family(len(tree.events), first_order(gates, [tree.root]))
    always, never = home.of_sets([[]]), home.of_sets([])

    def both(first: Family, second: Family) -> Family:
        return first.distributed_within(second, order)

    def at_least(bound: int, weights: tuple[int, ...], inputs: list[Family]) -> Family:
        row = [always, *[never] * bound]
        for weight, own in zip(weights, inputs, strict=True):
            row = [old.apply(MERGE, both(own, row[max(k - weight, 0)])) for k, old in enumerate(row)]
        return row[-1]

    for variable in below(gates, [tree.root]):
        for sign in (sign for sign in (1, -1) if sign * variable in needed):
            if (gate := gates.get(variable)) is None:
                family = home.of_sets([[variable]]).up_to(order)
            elif gate.kind == SUM:
                bound = gate.bound if sign > 0 else sum(gate.weights) - gate.bound + 1
                family = at_least(bound, gate.weights, [families[sign * own] for own in gate.inputs])
            elif sign > 0:
                family = reduce(both, (families[own] for own in gate.inputs), always)
            else:
                family = reduce(lambda so_far, own: so_far.apply(MERGE, families[-own]), gate.inputs, never)
            families[sign * variable] = family
    return families[tree.root]
