"""What the stand-ins share: their flags, the compilation, and c2d's format as callers need it."""

import sys
from collections.abc import Callable, Mapping
from typing import NoReturn

from kcomp.base.errors import UsageError
from kcomp.base.version import VERSION
from kcomp.cli.main import guarded
from kcomp.cli.supervision import supervised
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF
from kcomp.compile.ddnnf import compile_along
from kcomp.compile.settings import Settings
from kcomp.ddnnf.circuit import DDNNF, Circuit
from kcomp.dtree.tree import Dtree
from kcomp.queries._transform import under_gate
from kcomp.queries.compiled import nodes_of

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
            flags[flag], words = words[: arity[flag]], words[arity[flag] :]
            if len(flags[flag]) < arity[flag]:
                raise UsageError(f"{flag} needs a value")
    return flags, others


def number(flags: Flags, flag: str) -> float | None:
    try:
        return float(flags[flag][0]) if flag in flags else None
    except ValueError:
        raise UsageError(f"{flag} needs a number, not {flags[flag][0]!r}") from None


def compiled(cnf: CNF, dtree: Dtree | None = None) -> DDNNF:
    """Shallow, since ProbLog evaluates a circuit by recursion."""
    return compile_along(cnf, dtree, Settings(shallow=True)).circuit


def save_nnf(circuit: Circuit, path: str) -> None:
    """ProbLog drops the sign of a last line that is a literal, so the root is always a gate."""
    DDNNF(under_gate(nodes_of(circuit)), domain_of(circuit)).save(path, "nnf")


def banner(program: str) -> str:
    return f"c kcomp {VERSION}, standing in for {program}"


def run_as_program(main: Callable[[list[str]], None]) -> NoReturn:
    def command() -> int:
        with supervised(None, None):
            main(sys.argv[1:])
        return 0

    sys.exit(guarded(command))
