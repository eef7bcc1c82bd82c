"""To and from the functions of a running `dd.autoref` or `dd.cudd` manager."""

from __future__ import annotations

from typing import Any

from kcomp.base.errors import UsageError
from kcomp.cnf._clauses import MAX_VARIABLES
from kcomp.cnf.domain import Domain, domain_of
from kcomp.formats.capacity import check_export
from kcomp.formats.exchange import export_names, numbers_in_names
from kcomp.obdd._function import triples_of
from kcomp.obdd.manager import OBDD, OBDDManager, space_of
from kcomp.obdd.reduce import fold


def to_dd(diagram: OBDD, bdd: Any) -> Any:
    check_export(domain_of(diagram), "dd")
    if bdd is None:
        try:
            import dd.autoref
        except ImportError:
            raise UsageError("this needs the dd package: install kcomp's extra 'dd'") from None
        bdd = dd.autoref.BDD()
    names = export_names(domain_of(diagram))
    bdd.declare(*(names[variable] for variable in diagram.order))
    triples, root = triples_of(diagram)
    built = [bdd.false, bdd.true]
    for variable, low, high in triples:
        built.append(bdd.ite(bdd.var(names[variable]), built[high], built[low]))
    return built[root]


def from_dd(manager: OBDDManager, function: Any) -> OBDD:
    """x12 is variable 12, and another name is the manager's variable of that name, or a new one."""
    if not hasattr(function, "negated"):
        raise UsageError(f"expected a function of dd.autoref or dd.cudd, not {type(function).__name__}")
    bdd = function.bdd
    ordered = sorted(bdd.vars, key=bdd.level_of_var)
    numbers = numbers_in_names(ordered, min(MAX_VARIABLES, max(manager.variables, len(ordered))))
    number = dict(zip(ordered, numbers, strict=True)) if numbers else _by_name(manager, ordered)
    names = {} if numbers else {variable: name for name, variable in number.items()}
    space_of(manager).admit(Domain(max(number.values(), default=0), names), number.values())

    def expand(node: Any) -> Any:
        if node.var is None:
            return bool(node == bdd.true)
        low, high = (~node.low, ~node.high) if node.negated else (node.low, node.high)
        return number[node.var], low, high

    return fold(manager.true, manager.var, function, expand, key=int)


def _by_name(manager: OBDDManager, ordered: list[str]) -> dict[str, int]:
    domain = space_of(manager).domain
    known = {domain.label(variable): variable for variable in domain.names}
    unnamed = (v for v in range(1, domain.variables + len(ordered) + 1) if v not in domain.names)
    return {name: known.get(name) or next(unnamed) for name in ordered}
