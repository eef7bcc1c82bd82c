"""The answers to cases, as CSV."""

from collections.abc import Iterable, Iterator

from kcomp.apps.networks.cases import Cases
from kcomp.apps.networks.engine import Answer
from kcomp.apps.networks.variables import Variables
from kcomp.base.cells import csv_line


def answer_lines(
    variables: Variables, cases: Cases, answers: Iterable[Answer | None], wanted: list[int], mpe: bool
) -> Iterator[str]:
    """Each row as it came, then `log10`, a column `variable=state` for each marginal, and any explanation."""
    every = variables.indicator_names()
    titles = [every[indicator] for indicator in variables.indicators(wanted)]
    numbers = ",%.15g" + ",%.10g" * len(titles)
    titles += ["mpe log10", *(f"mpe {name}" for name in variables.names)] if mpe else []
    yield csv_line([*cases.titles, "log10", *titles])
    for (_, cells), answer in zip(cases.rows, answers, strict=True):
        if answer is None:
            yield f"{csv_line(cells)},-inf{',' * len(titles)}"
            continue
        line = csv_line(cells) + numbers % (answer.log10, *answer.marginals)
        if answer.best is not None:
            states = [variables.states[variable][state] for variable, state in enumerate(answer.best)]
            line += f",{answer.best_log10:.15g},{csv_line(states)}"
        yield line
