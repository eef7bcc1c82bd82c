"""The lines of a DIMACS file that declare names, weights, a projection or a task."""

import re

from kcomp.base import files
from kcomp.base.errors import FormatError, warn
from kcomp.base.files import Line
from kcomp.cnf.domain import Domain
from kcomp.cnf.task import Task
from kcomp.formats.directives import NUMERIC, is_weight_line

_NAME = re.compile(r"\s*[cC]\s+([0-9]{1,9})\$?\s+(\S.*?)\s*")


def _shown_words(words: list[str]) -> list[str] | None:
    start = [word.lower() for word in words[:3]]
    if start == ["c", "p", "show"]:
        return words[3:]
    if start[:2] == ["c", "ind"] and len(words) > 2 and NUMERIC.fullmatch(words[2]):
        return words[2:]
    return words[1:] if start[0] == "vp" else None


class Declarations:
    """Gathers the lines first, since they may come before the variable total."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.header_kind = "cnf"
        self.task_lines: list[tuple[int, Task]] = []
        self.weight_lines: list[Line] = []
        self.show_lines: list[Line] = []
        self.name_lines: list[tuple[int, str]] = []

    def take(self, number: int, text: str, words: list[str]) -> bool:
        """Keep a line if it declares something."""
        if name := _NAME.fullmatch(text):
            self.name_lines.append((int(name[1]), name[2]))
        elif is_weight_line(words):
            self.weight_lines.append((number, words))
        elif (shown := _shown_words(words)) is not None:
            self.show_lines.append((number, shown))
        elif re.fullmatch(r"c t (p?w?|wp)mc", " ".join(words).lower()):
            self.task_lines.append((number, Task[words[2].upper().replace("WP", "PW")]))
        else:
            return False
        return True

    def domain(self, variables: int, task: Task | None) -> Domain:
        """The domain for `task`, or for what the file declares. Lines that the task ignores are not read."""
        task = task or self._declared_task()
        domain = Domain(variables, self._names(variables))
        if task.weighted and self.weight_lines:
            from kcomp.formats.weight_lines import parse_weights

            dialect = "2020" if self.header_kind == "wcnf" else None
            domain = domain.with_weights(parse_weights(self.weight_lines, domain, self.file, dialect))
        if task.projected and self.show_lines:
            domain = domain.with_shown(self._shown(variables))
        return domain.for_task(task)

    def _declared_task(self) -> Task:
        implied = Task.of(weighted=bool(self.weight_lines), projected=bool(self.show_lines))
        if not self.task_lines:
            return implied
        first, task = self.task_lines[0]
        for number, other in self.task_lines:
            if other != task:
                raise FormatError(f"the task is {other} here and {task} on line {first}", self.file, number)
        if implied.weighted and not task.weighted:
            warn(f"{self.file}: line {first}: the task is {task}, so the file's weights are ignored")
        if implied.projected and not task.projected:
            warn(f"{self.file}: line {first}: the task is {task}, so the file's projection is ignored")
        return task

    def _names(self, variables: int) -> dict[int, str]:
        """Comments are names only when they cover most variables, once each."""
        names: dict[int, str] = {}
        repeated = set()
        for variable, name in self.name_lines:
            if 0 < variable <= variables and names.setdefault(variable, name) != name:
                repeated.add(variable)
        names = {variable: name for variable, name in names.items() if variable not in repeated}
        return names if 2 * len(names) > variables else {}

    def _shown(self, variables: int) -> set[int]:
        shown = set()
        for number, words in self.show_lines:
            listed = files.integers(words, self.file, number)
            for variable in listed[:-1] if listed[-1:] == [0] else listed:
                if not 0 < variable <= variables:
                    raise FormatError(f"cannot show variable {variable} of {variables}", self.file, number)
                shown.add(variable)
        return shown
