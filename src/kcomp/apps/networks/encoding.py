"""A network as a weighted formula, whose models are its instantiations. `_tables.pyx` says how."""

import itertools
from decimal import Decimal
from fractions import Fraction
from functools import partial

from kcomp.apps.networks._encoder import encode
from kcomp.apps.networks._tables import Tables
from kcomp.apps.networks.compiling import circuit_of
from kcomp.apps.networks.model import Model
from kcomp.apps.networks.variables import Variables
from kcomp.base import limits
from kcomp.base.words import quoted
from kcomp.cnf.domain import Domain
from kcomp.cnf.formula import CNF, as_encoding, make_cnf, with_shortcut
from kcomp.cnf.gates import Gates
from kcomp.cnf.meaning import NETWORK, Meaning
from kcomp.cnf.statements import Place, Stated, Statement


def formula_of(model: Model) -> CNF:
    tables = Tables(model.variables.sizes, model.tables, {})
    cnf = make_cnf(encode(tables), encoding_domain(model.variables, tables))
    return as_encoding(with_shortcut(cnf, partial(circuit_of, tables)), NETWORK, partial(_quoted, model))


def encoding_domain(variables: Variables, tables: Tables) -> Domain:
    """An entry stands for its shortest decimal, so exact counts are of the numbers in the file."""
    names, one = variables.indicator_names(), Fraction(1)
    weights: dict[int, Fraction] = {}
    for ladder in tables.ladders():
        below = (1, 1)
        for entry in ladder:
            top, bottom = Decimal(repr(entry)).as_integer_ratio()
            names.append(f"theta{len(weights) // 2 + 1}")
            weights[len(names)], weights[-len(names)] = Fraction(top * below[1], bottom * below[0]), one
            below = top, bottom
    meaning = Meaning(NETWORK, variables.atoms(), frozenset(range(variables.first[-1] + 1, len(names) + 1)))
    return Domain(len(names), dict(enumerate(names, 1)), weights, meaning=meaning)


def _quoted(model: Model) -> CNF:
    """The possible instantiations, with a statement for each row of a table that has a zero."""
    variables, statements = model.variables, list[Statement]()
    names, gates = variables.indicator_names(), Gates(variables.first[-1])

    def state(place: Place, meaning: str) -> None:
        start = statements[-1].clauses.stop if statements else 0
        statements.append(Statement(place, meaning, range(start, len(gates.clauses))))

    for variable, name in enumerate(variables.names):
        gates.require_between(1, 1, [indicator + 1 for indicator in variables.indicators([variable])])
        state(model.places.of_variable(variable, name), f"{name} is in exactly one state")
    for table, (scope, entries) in enumerate(model.tables):
        every = itertools.product(*(variables.indicators([variable]) for variable in scope))
        for entry, indicators in itertools.compress(enumerate(every), (not own for own in entries)):
            limits.current().check()
            gates.clauses.append([-indicator - 1 for indicator in indicators])
            state(
                model.places.of_entry(table, entry), f"rules out {' '.join(quoted(names[own]) for own in indicators)}"
            )
    domain = Domain(len(names), dict(enumerate(names, 1)), meaning=Meaning(NETWORK, variables.atoms()))
    return Stated(make_cnf(gates.clauses, domain.with_helpers(gates.total)), statements, gates.definitions)
