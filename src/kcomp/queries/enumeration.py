"""Models in a fixed order: the first, all of them, or the one at a given place."""

from collections.abc import Callable, Iterator

from kcomp.base.errors import UsageError
from kcomp.queries._models import Enumerator
from kcomp.queries._nodes import AND, LITERAL, Nodes
from kcomp.queries._passes import evaluate
from kcomp.queries.counting import densities
from kcomp.queries.question import Question


def enumerate_models(question: Question, total: bool = True) -> Iterator[list[int]]:
    """Each model of a deterministic circuit once; unless `total`, disjoint cubes."""
    return Enumerator(question.nodes, question.domain.counted, question.assume, question.alive(), total)


def first_model(question: Question) -> list[int] | None:
    return next(enumerate_models(question), None)


def models_by_splitting(question: Question) -> Iterator[list[int]]:
    """Branches of a DNNF may share models, so split on the variables instead."""
    prefixes: list[list[int]] = [] if question.contradictory else [[]]
    while prefixes:
        prefix = prefixes.pop()
        model = first_model(question.under(prefix))
        if model is not None:
            yield model
            prefixes += ([*model[:i], -model[i]] for i in range(len(prefix), len(model)))


def derive(nodes: Nodes, choose: Callable[[int, list[int]], int]) -> dict[int, int]:
    """Walk down from the root in the enumerator's order; the literal of each variable met."""
    literals = {}
    pending = [len(nodes) - 1]
    while pending:
        node = pending.pop()
        kind, label, children = nodes.node(node)
        if kind == LITERAL:
            literals[abs(label)] = label
        else:
            pending += children[::-1] if kind == AND else [choose(node, children)]
    return literals


def model_at(question: Question, index: int) -> list[int]:
    counts = densities(question)
    remaining = evaluate(question.nodes, counts, True)
    if not 0 <= index < remaining:
        raise UsageError("the index must be at least 0 and below the number of models")

    def choose(node: int, children: list[int]) -> int:
        nonlocal index, remaining
        whole = remaining
        for child in children:
            remaining = whole * counts[child] // counts[node]
            if index < remaining:
                break
            index -= remaining
        return child

    literals = derive(question.nodes, choose) | {abs(literal): literal for literal in question.assume}
    free = [variable for variable in question.domain.counted if variable not in literals]
    for variable, digit in zip(free, format(index, f"0{len(free)}b"), strict=False):
        literals[variable] = variable if digit == "1" else -variable
    return [literals[variable] for variable in question.domain.counted]
