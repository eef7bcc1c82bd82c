"""What `compare` can run, by name: `ddnnf:minfill:dtree`, `obdd:force`, `solve:dpll`, `dsharp`."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from kcomp.base.errors import UsageError
from kcomp.base.options import BRANCHING, BUILDER, DTREE, ORDER, check_choice, listed
from kcomp.solvers.satisfiability import SOLVERS

OUTSIDE = ("dsharp", "c2d", "d4", "d4solver")
DEFAULT = ("ddnnf", "ddnnf:hypergraph", "ddnnf:minfill", "obdd")

_FIELDS: dict[str, dict[str, tuple[str, ...]]] = {
    "ddnnf": {"the dtree": DTREE.choices, "branching": BRANCHING.choices},
    "obdd": {"the order": ORDER.choices, "the builder": BUILDER.choices},
    "solve": {"the solver": SOLVERS},
    **{name: {} for name in OUTSIDE},
}


class Configuration(NamedTuple):
    """`options` has every field of its kind filled in."""

    kind: str
    options: tuple[str, ...]

    @property
    def name(self) -> str:
        return ":".join((self.kind, *self.options)).removesuffix(":auto").removesuffix(":auto")

    @property
    def representation(self) -> str:
        return {"obdd": "obdd", "solve": "solver"}.get(self.kind, "ddnnf")


def parse_configurations(names: Iterable[str]) -> list[Configuration]:
    """A field may list choices with commas, or be `all`; `all` alone is every compiler of ours."""
    found: dict[Configuration, None] = {}
    for name in [names] if isinstance(names, str) else listed("configurations", names):
        if not isinstance(name, str):
            raise UsageError(f"a configuration is text such as 'ddnnf:minfill', not {name!r}")
        if name == "all":
            found |= dict.fromkeys(parse_configurations(["ddnnf:all:all", "obdd:all:all"]))
            continue
        kind, *given = name.split(":")
        check_choice("a configuration's first word", kind, tuple(_FIELDS))
        if len(given) > len(_FIELDS[kind]):
            raise UsageError(f"{name!r} has too many fields: {kind} takes {len(_FIELDS[kind])}")
        columns = []
        for (field, choices), text in itertools.zip_longest(_FIELDS[kind].items(), given):
            columns.append(choices if text == "all" else (text or choices[0]).split(","))
            for choice in columns[-1]:
                check_choice(field, choice, choices)
        found |= dict.fromkeys(Configuration(kind, options) for options in itertools.product(*columns))
    if not found:
        raise UsageError("there are no configurations to compare")
    return list(found)
