"""WCNF, both with a header and as it has been since 2022."""

import itertools
import math
import re
from typing import NoReturn

from kcomp.apps.maxsat.problem import MaxSAT, checked_maxsat
from kcomp.apps.maxsat.weights import MAX_WEIGHT, Cost, Weighted, checked_weight
from kcomp.base import files, limits
from kcomp.base.errors import FormatError, UsageError, warn
from kcomp.base.numerals import exact_text
from kcomp.base.options import Options
from kcomp.cnf._clauses import MAX_VARIABLES, Clauses
from kcomp.cnf.formula import make_cnf
from kcomp.cnf.problem import only_to_solve
from kcomp.cnf.weights import to_fraction
from kcomp.formats.declarations import Declarations

_MOST_DIGITS = 40


def parse_formula(data: bytes, file: str, option: Options) -> MaxSAT:
    if not data.strip():
        raise FormatError("the file is empty", file, 1)
    reader = _Reader(file)
    for reader.line, raw in enumerate(data.split(b"\n"), 1):
        reader.read(raw)
    problem = reader.problem()
    if files.suffix(file) == "cnf" and not option("maxsat"):
        cause = "this is MaxSAT under the name of a CNF; to ask about its optima, name it .wcnf or give --maxsat"
        return only_to_solve(problem, FormatError(cause, file, reader.header_line or reader.first_hard_line))
    return problem


class _Reader:
    def __init__(self, file: str) -> None:
        self.file, self.line, self.header_line, self.first_hard_line = file, 0, 0, 0
        self.declarations, self.hard = Declarations(file), Clauses()
        self.soft: list[Weighted] = []
        self.written: list[Cost] = []  # every weight in turn, if there is a top
        self.variables, self.total, self.largest = int(MAX_VARIABLES), 0, 0
        self.top: Cost | None = None
        self.has_weights = True

    def refuse(self, cause: str) -> NoReturn:
        raise FormatError(cause, self.file, self.line)

    def read(self, raw: bytes) -> None:
        text = files.decode(raw)
        if not (words := (text if text.isascii() else text.translate(files.LOOKALIKES)).split()):
            return
        if self.line % 10_000 == 0:
            limits.current().check()
        if words[0][0] in "cC#%":
            self.declarations.take(self.line, text, words, raw)
            return
        if words[-1] != "0" or "#" in text or "c" in text:
            words = words[: next((i for i, word in enumerate(words) if word == "c" or word[0] in "#%"), None)]
        if words[0] in ("p", "P"):
            self.header(words[1:])
        elif self.has_weights:
            self.clause(words[0], words[1:])
        else:
            self.clause("1", words)

    def header(self, words: list[str]) -> None:
        """Under `p cnf`, every clause is soft and weighs 1."""
        kind = words[0].lower() if words else ""
        if self.header_line or self.soft or len(self.hard):
            self.refuse("a header must come once, and before the clauses")
        if (kind, len(words)) not in (("wcnf", 3), ("wcnf", 4), ("cnf", 3)):
            self.refuse("expected the header 'p wcnf VARIABLES CLAUSES [TOP]'")
        self.variables, self.total = (self.natural(word, "a figure of the header") for word in words[1:3])
        top = [self.weight(word) for word in words[3:]]
        if self.variables > MAX_VARIABLES:
            self.refuse(f"the header declares {self.variables} variables; the limit is {MAX_VARIABLES:d}")
        self.header_line, self.top, self.has_weights = self.line, top[0] if top else None, kind == "wcnf"

    def natural(self, word: str, what: str) -> int:
        if not (word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS):
            self.refuse(f"expected {what}, a whole number of 0 or more, and found {word[:40]!r}")
        return int(word)

    def weight(self, word: str) -> Cost:
        """A hard clause's may be of any size."""
        if word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS:
            return int(word)
        if not re.fullmatch(
            r"[-+]?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][-+]?[0-9]{1,2}|/[1-9][0-9]{0,40})?", word
        ):
            self.refuse(f"expected 'h' or a weight such as 3, -2 or 0.5, and found {word[:40]!r}")
        return to_fraction(word)

    def clause(self, first: str, words: list[str]) -> None:
        weight = None if first in ("h", "H") else self.weight(first)
        try:
            literals = list(map(int, words))
        except ValueError:
            literals = []
        if not literals or "_" in "".join(words):
            literals = files.integers(words, self.file, self.line)
        if not literals or literals.pop() or 0 in literals:
            self.refuse("a line is a weight and one clause, with a closing 0")
        self.largest = max(self.largest, 0, *map(abs, literals))
        if self.largest > self.variables:
            bound = "the header declares" if self.header_line else "the limit is"
            self.refuse(f"variable {str(self.largest)[:40]} is used, but {bound} {self.variables}")
        if weight is not None and self.top is not None:
            self.written.append(weight)
        if weight is None or (self.top is not None and weight >= self.top):
            self.hard.append(literals)
            self.first_hard_line = self.first_hard_line or self.line
        else:
            is_plain = type(weight) is int and 0 <= weight <= MAX_WEIGHT
            self.soft.append((weight if is_plain else self.soft_weight(first), literals))

    def soft_weight(self, word: str) -> Cost:
        try:
            return checked_weight(word)
        except UsageError as error:
            self.refuse(str(error))

    def soften(self, top: Cost) -> None:
        """python-sat writes the soft clauses first, and 1 more than their sum as the top, even if some are negative."""
        sums = enumerate(itertools.accumulate(self.written, initial=1))
        start = max((place + 1 for place, weight in enumerate(self.written) if weight != top), default=0)
        end = next((place for place, total in sums if place >= start and math.isclose(total, top, abs_tol=1e-9)), 0)
        weights = [weight for weight in self.written[:end] if weight >= top]
        if weights and len(self.written) == len(self.hard) + len(self.soft):
            warn(
                f"{self.file}: line {self.header_line}: the top is 1 more than the sum of the first {end} weights, "
                f"as python-sat writes it, so all of those are soft, though {len(weights)} reach the top"
            )
            clauses = iter(self.hard)
            self.soft += [(self.soft_weight(exact_text(weight)), next(clauses)) for weight in weights]
            self.hard = Clauses(clauses)

    def problem(self) -> MaxSAT:
        if self.top is not None and min(self.written, default=0) < 0:
            self.soften(self.top)
        found = len(self.hard) + len(self.soft)
        if self.header_line and found != self.total:
            warn(f"{self.file}: line {self.header_line}: the header declares {self.total} clauses; read all {found}")
        elif not (found or self.header_line):
            warn(f"{self.file} has no clauses")
        domain = self.declarations.domain(self.variables if self.header_line else self.largest, None)
        return checked_maxsat(make_cnf(self.hard, domain), self.soft)
