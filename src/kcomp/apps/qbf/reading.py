"""QDIMACS: quantifier lines between the header and the clauses of a DIMACS file."""

import re

from kcomp.apps.qbf.problem import QBF
from kcomp.base import files
from kcomp.base.errors import FormatError
from kcomp.base.options import Options
from kcomp.cnf.domain import domain_of
from kcomp.formats.dimacs import parse_dimacs

_QUANTIFIER = re.compile(rb"^[ \t]*([aedr])[ \t](.*)", re.MULTILINE)
_OTHERS = {b"d": "a 'd' line of DQBF", b"r": "an 'r' line of stochastic SAT"}


def parse_formula(data: bytes, file: str, option: Options) -> QBF:
    first_clause = re.search(rb"(?m)^[ \t]*[-+0-9xX]", data)
    lines, line, at = [], 1, 0
    for found in _QUANTIFIER.finditer(data):
        line, at = line + data.count(b"\n", at, found.start()), found.start()
        if found[1] in _OTHERS:
            raise FormatError(f"this is {_OTHERS[found[1]]}, which is not supported", file, line)
        if first_clause and first_clause.start() < at:
            raise FormatError("a quantifier after a clause: the prefix comes first", file, line)
        lines.append((line, found[1].decode(), _variables(found[2], file, line)))
    if not re.search(rb"(?im)^[ \t]*p[ \t]*cnf\b", data):
        raise FormatError("QDIMACS needs the header 'p cnf VARIABLES CLAUSES'", file, 1)
    matrix = parse_dimacs(_QUANTIFIER.sub(b"", data), file, is_cnf=False)
    domain, bound_on = domain_of(matrix), dict[int, int]()
    for line, _, variables in lines:
        for variable in variables:
            if variable > domain.variables or variable in domain.internal:
                raise FormatError(
                    f"variable {variable} is bound, but the header declares {len(domain.own)}", file, line
                )
            if variable in bound_on:
                raise FormatError(f"variable {variable} is bound here and on line {bound_on[variable]}", file, line)
            if domain.shown is not None and domain.counts(variable):
                raise FormatError(f"variable {variable} is bound, so the projection cannot show it", file, line)
            bound_on[variable] = line
    return QBF([(quantifier, variables) for _, quantifier, variables in lines], matrix)


def _variables(text: bytes, file: str, line: int) -> list[int]:
    words = re.split(r"\s[c#%]", files.decode(text).translate(files.LOOKALIKES))[0].split()
    *variables, end = files.integers(words, file, line) or [1]
    if end or min(variables, default=1) < 1:
        raise FormatError("a quantifier line is a list of variables, without signs and with a closing 0", file, line)
    return variables
