"""Knowing a network's circuit, whatever made or stored it: by its names, and by its models."""

import math
from fractions import Fraction

from kcomp.apps.networks._cases import Evaluator, is_of_a_network
from kcomp.apps.networks.engine import Answerer
from kcomp.apps.networks.variables import Variables, from_indicator_names
from kcomp.base.errors import UsageError
from kcomp.cnf.domain import domain_of
from kcomp.queries._numbers import Wides
from kcomp.queries.compiled import Compiled, ask_counting


def opened(circuit: Compiled) -> tuple[Variables, Answerer]:
    nodes, domain = ask_counting(circuit, ()).nodes, domain_of(circuit)
    variables = from_indicator_names(domain.names)
    if variables is None:
        raise UsageError("this circuit is not compiled from a network: its variables are not named as variable=state")
    if domain.weights is None or domain.visible is not None or not domain.parameters <= domain.weights.keys():
        raise UsageError("this circuit has lost the network's parameters: compile it without --task and --project")
    if domain.multiplier <= 0 or any(weight.numerator < 0 for weight in domain.weights.values()):
        raise UsageError("this circuit has a negative weight or no positive multiplier, so it gives no probabilities")
    if not is_of_a_network(nodes, variables.first, domain.variables):
        raise UsageError("this circuit is not of a network: its models do not each have one state of every variable")
    ones = dict.fromkeys([*range(-domain.variables, 0), *range(1, domain.variables + 1)], Fraction(1))
    evaluator = Evaluator(nodes, Wides(domain.variables, ones | domain.weights), variables.first)
    return variables, Answerer(
        evaluator, math.log10(domain.multiplier.numerator) - math.log10(domain.multiplier.denominator)
    )
