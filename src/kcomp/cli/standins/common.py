"""What the stand-ins share: their flags, the compilation, and c2d's format as callers need it."""

import sys
from collections.abc import Callable, Mapping
from typing import NoReturn

from kcomp.base import files
from kcomp.base.errors import UsageError, warn
from kcomp.base.version import VERSION
from kcomp.cli.running import guarded
from kcomp.cli.supervision import supervised
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf
from kcomp.cnf.task import Task
from kcomp.compile.ddnnf import compile_along
from kcomp.ddnnf.circuit import DDNNF, Circuit
from kcomp.dtree.tree import Dtree
from kcomp.formats.dimacs import parse_dimacs
from kcomp.queries._transform import under_gate
from kcomp.queries.compiled import nodes_of
from kcomp.search.settings import Settings

Flags = dict[str, list[str]]


def parse_flags(words: list[str], arity: Mapping[str, int], unsupported: tuple[str, ...]) -> tuple[Flags, list[str]]:
    """The values of each flag, as `-flag value` or `-flag=value`, and the other words."""
    flags: Flags = {}
    others = []
    while words:
        word, *words = words
        flag, equals, value = word.partition("=")
        if not word.startswith("-") or word == "-":
            others.append(word)
        elif flag in unsupported:
            raise UsageError(f"{flag} would change the result, and kcomp's stand-in does not support it")
        elif flag not in arity:
            raise UsageError(f"unknown flag {flag}; kcomp's stand-in takes {' '.join(arity)}")
        else:
            words = [value, *words] if equals and arity[flag] else words
            if flags.get(flag, words[: arity[flag]]) != words[: arity[flag]]:
                warn(f"{flag} is given twice; taking the last")
            flags[flag], words = words[: arity[flag]], words[arity[flag] :]
            if len(flags[flag]) < arity[flag]:
                raise UsageError(f"{flag} needs a value")
    return flags, others


def number(flags: Flags, flag: str) -> float | None:
    try:
        return float(flags[flag][0]) if flag in flags else None
    except ValueError:
        raise UsageError(f"{flag} needs a number, not {flags[flag][0]!r}") from None


def _plain(domain: Domain) -> Domain:
    return domain.but(names=None, internal=())


def formula(path: str, task: Task | None = Task.MC, dialect: str | None = None) -> CNF:
    """As the original reads it: without names or helpers, and leaving a multiplier to the caller."""
    cnf = parse_dimacs(files.plain_text(files.read_bytes(path)), files.display_name(path), task, dialect, _plain)
    if cnf.multiplier != 1:
        warn(f"{path}: as with the original program, the file's multiplier is left for the caller to apply")
    return make_cnf(clauses_of(cnf), domain_of(cnf).but(multiplier=1))


def compiled(cnf: CNF, dtree: Dtree | None = None, strict: bool = False) -> DDNNF:
    """Shallow, since ProbLog evaluates a circuit by recursion."""
    return compile_along(
        cnf, dtree, Settings(branching="dtree" if strict else "auto", shallow=True, decisions=True)
    ).circuit


def save(circuit: Circuit, path: str, format: str = "nnf") -> None:
    """Under the original numbers. ProbLog drops the sign of a last line that is a literal, so the root is a gate."""
    DDNNF(under_gate(nodes_of(circuit)), Domain(circuit.variables)).save(path, format)


def banner(program: str) -> str:
    return f"c kcomp {VERSION}, standing in for {program}"


def run_as_program(main: Callable[[list[str]], None]) -> NoReturn:
    def command() -> int:
        with supervised(None, None):
            main(sys.argv[1:])
        return 0

    sys.exit(guarded(command))
