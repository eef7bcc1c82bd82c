"""How many assignments make each output true."""

from kcomp.apps.netlists.each_signal import for_each_signal
from kcomp.apps.netlists.netlist import Wiring, formula_of_signal
from kcomp.base.scheduler import Work
from kcomp.gates.attempt import Attempt
from kcomp.gates.parts import PASS_STEPS
from kcomp.obdd._plain import PlainDiagram

_WAIT = 10  # slices: most netlists need no more


def output_counts(wiring: Wiring, seed: int) -> list[int]:
    variables = len(wiring.names)

    def together(diagrams: Attempt) -> list[int]:
        return PlainDiagram(diagrams.functions).counts(variables)

    def alone(signal: int) -> Work[int]:
        from kcomp.compile.stages import Stages, instance_of
        from kcomp.counting.goal import CountGoal
        from kcomp.search.settings import Settings

        cnf = formula_of_signal(wiring.graph, signal, wiring.domain)
        yield PASS_STEPS * (len(cnf) + variables)
        outcome = yield from Stages(CountGoal(variables), instance_of(cnf), Settings(seed=seed)).work()
        return outcome.result if outcome else 0

    return for_each_signal(wiring.graph, [literal for _, literal in wiring.outputs], together, alone, _WAIT, seed)
