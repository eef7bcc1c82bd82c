"""The formulas of python-nnf, SymPy and python-sat, known by their class names so that none is imported."""

from collections.abc import Callable, Sequence
from typing import Any

from kcomp.base.errors import UsageError, kind_of
from kcomp.cnf import logic
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain
from kcomp.cnf.encoding import encoded
from kcomp.cnf.gates import Gates
from kcomp.cnf.logic import Formula

_OPERATORS: dict[str, Callable[[list[Formula]], Formula]] = {
    "And": logic.all_of,
    "Or": logic.any_of,
    "Not": lambda operands: ~operands[0],
    "Neg": lambda operands: ~operands[0],
    "Xor": logic.xor,
    "XOr": logic.xor,
    "Implies": lambda operands: operands[0].implies(operands[1]),
    "Equivalent": lambda operands: logic.all_of(operands[0].iff(other) for other in operands[1:]),
    "Equals": lambda operands: logic.all_of(operands[0].iff(other) for other in operands[1:]),
    "ITE": lambda operands: logic.ite(*operands),
    "BooleanTrue": logic.all_of,
    "BooleanFalse": logic.any_of,
}
_PYSAT_FIELDS = {"Neg": ["subformula"], "Implies": ["left", "right"], "ITE": ["cond", "cons1", "cons2"]}


def converted(given: Any) -> tuple[Clauses, Domain]:
    """Variables are numbered in the order of their names, since the libraries keep no other."""
    if isinstance(given, Formula):
        return encoded(given)
    if isinstance(given, list | tuple):
        return encoded(logic.all_of(logic.any_of(own) if isinstance(own, list | tuple) else own for own in given))
    if hasattr(given, "atmosts"):
        return _with_cardinalities(given)
    nodes = logic.bottom_up(given, _operands)
    names = {name for node in nodes if (name := _name(node)) is not None}
    text = {name: name if type(name) is int and name > 0 else str(name) for name in names}
    if len(set(map(str, text.values()))) < len(names):
        raise UsageError("two of the formula's variables have names that read the same")
    # python-nnf's to_CNF makes helpers of this class. They go last.
    helpers = {name for name in names if type(name).__name__ == "Aux"}
    ranked = sorted(names, key=lambda name: (name in helpers, isinstance(text[name], str), text[name]))
    variables = {name: logic.variable(text[name]) for name in ranked}
    formulas: dict[int, Formula] = {}
    for node in nodes:
        if (name := _name(node)) is not None:
            is_negated = getattr(node, "true", True) is False or (type(node).__name__ == "Atom" and node.object != name)
            formulas[id(node)] = ~variables[name] if is_negated else variables[name]
        elif type(node).__name__ == "Atom":
            formulas[id(node)] = logic.formula_of(node.object)
        else:
            formulas[id(node)] = _OPERATORS[type(node).__name__]([formulas[id(own)] for own in _operands(node)])
    clauses, domain = encoded(formulas[id(given)])
    if helpers:
        own = len(names) - len(helpers)
        kept = {variable: name for variable, name in domain.names.items() if variable <= own}
        domain = domain.but(names=kept, internal=range(own + 1, domain.variables + 1))
    return clauses, domain


def _name(node: Any) -> Any:
    """Of a variable, or else None."""
    kind = type(node).__name__
    if kind == "Atom":
        return None if isinstance(node.object, bool) else abs(node.object) if type(node.object) is int else node.object
    return node.name if kind == "Var" else node if kind in ("Symbol", "Dummy") else None


def _operands(node: Any) -> Sequence[Any]:
    kind = type(node).__name__
    if kind in ("Atom", "Var", "Symbol", "Dummy"):
        return []
    if kind not in _OPERATORS:
        raise UsageError(f"this formula holds a {kind_of(node)}, which is no Boolean variable or connective")
    if type(node).__module__.startswith("pysat"):
        return [getattr(node, field) for field in _PYSAT_FIELDS[kind]] if kind in _PYSAT_FIELDS else node.subformulas
    return list(node.children if hasattr(node, "children") else node.args)


def _with_cardinalities(given: Any) -> tuple[Clauses, Domain]:
    """python-sat's CNFPlus."""
    if any(len(constraint) != 2 for constraint in given.atmosts):
        raise UsageError("this formula has weighted sums: encode them with pysat.pb, and pass the clauses")
    clauses, bounded = Clauses(given.clauses), Clauses(literals for literals, _ in given.atmosts)
    gates = Gates(total := max(clauses.largest, bounded.largest, given.nv), clauses)
    for literals, (_, most) in zip(bounded, given.atmosts, strict=True):
        gates.require_between(0, most, literals)
    return clauses, Domain(gates.total, internal=range(total + 1, gates.total + 1))
