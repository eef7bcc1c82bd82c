"""To and from the functions of a running `dd.autoref` or `dd.cudd` manager."""

from __future__ import annotations

from typing import Any

from kcomp.base.errors import UsageError, kind_of
from kcomp.cnf.domain import domain_of
from kcomp.formats.capacity import check_export, has_only_gaps
from kcomp.formats.dd_names import declared, export_names
from kcomp.obdd._function import triples_of
from kcomp.obdd.manager import OBDD, OBDDManager, renumbered, space_of
from kcomp.obdd.reduce import fold


def to_dd(diagram: OBDD, bdd: Any) -> Any:
    diagram = renumbered(diagram) if has_only_gaps(domain_of(diagram)) else diagram
    check_export(domain_of(diagram), "dd")
    if bdd is None:
        try:
            import dd.autoref
        except ImportError:
            raise UsageError("this needs the dd package: install kcomp's extra 'dd'") from None
        bdd = dd.autoref.BDD()
    if not hasattr(bdd, "declare"):
        raise UsageError(f"expected a manager of dd.autoref or dd.cudd, not {kind_of(bdd)}")
    names = export_names(domain_of(diagram), live=True)
    bdd.declare(*(names[variable] for variable in diagram.order))
    triples, root = triples_of(diagram)
    built = [bdd.false, bdd.true]
    for variable, low, high in triples:
        built.append(bdd.ite(bdd.var(names[variable]), built[high], built[low]))
    return built[root]


def from_dd(manager: OBDDManager, function: Any, by: str | None) -> OBDD:
    """x12 is variable 12, unless the manager has such names. Variables are otherwise numbered from the top."""
    if not hasattr(function, "negated"):
        raise UsageError(f"expected a function of dd.autoref or dd.cudd, not {kind_of(function)}")
    bdd, space = function.bdd, space_of(manager)
    ordered = sorted(bdd.vars, key=bdd.level_of_var)
    are_names = by == "name" or (by is None and not set(ordered).isdisjoint(space.domain.names.values()))
    domain, own = declared(ordered, 0 if are_names else max(manager.variables, len(ordered)))
    placed = space.place(domain, by, "dd's manager")
    number = {name: placed.number[variable] for name, variable in own.items()}
    space.admit(placed.second, number.values())

    def expand(node: Any) -> Any:
        if node.var is None:
            return bool(node == bdd.true)
        low, high = (~node.low, ~node.high) if node.negated else (node.low, node.high)
        return number[node.var], low, high

    return fold(manager.true, manager.var, function, expand, key=int)
