"""The options of counting and compiling, each declared once. Functions and commands take them from here."""

import operator
import re
from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, TypeVar

from kcomp.base.errors import UsageError, warn

T = TypeVar("T")
Options = Callable[[str], Any]
"""Gives the value of an option by its name, and so notes that it has had an effect."""

MOST_JOBS = 1024
DEFAULT_CACHE_BYTES = 2 << 30

_EQUIVALENT = ("pigeonholes", "walking", "backbone", "equivalences", "sweeping", "vivification", "redundancy")
SIMPLIFICATIONS = (*_EQUIVALENT, "elimination", "parity")
DEEP_SIMPLIFICATIONS = ("definitions", "growth", "blocking")
SEARCHING = (
    "guidance",
    "portfolio",
    "annealing",
    "residues",
    "dense",
    "lookahead",
    "choices",
    "domains",
    "bottom-up",
    "tables",
    "gates",
)
TECHNIQUES = (*SIMPLIFICATIONS, *DEEP_SIMPLIFICATIONS, *SEARCHING, "lifting", "factoring", "summing", "support")
FORMER_TECHNIQUES = ("weighing",)  # removed, and still accepted


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def parse_size(name: str, size: object) -> int:
    """Bytes in a size such as `200M` or `1.5GiB`. A bare number is bytes."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?)?b?", str(size).strip().lower())
    if not match or float(match[1]) == 0:
        raise UsageError(f"{name} must be a positive size such as 200M or 4G, not {size!r}")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))


def whole_number(name: str, value: Any, least: int | None = None) -> int:
    if not hasattr(value, "__index__") or getattr(value, "ndim", None):
        raise UsageError(f"{name} must be a whole number, not {value!r}")
    if least is not None and value < least:
        raise UsageError(f"{name} must be {least} or more, not {value}")
    return operator.index(value)


def switch(name: str, value: Any) -> bool:
    """Text is refused, since "false" would be true."""
    if value is not None and not (isinstance(value, Hashable) and value in (0, 1)):
        raise UsageError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def listed(name: str, value: Any) -> list[Any]:
    if not isinstance(value, Iterable):
        raise UsageError(f"{name} must be a list, not {value!r}")
    return list(value)


def _seconds(name: str, value: Any) -> float:
    if not hasattr(value, "__float__") or getattr(value, "ndim", None) or not value > 0:
        raise UsageError(f"{name} must be a positive number of seconds, not {value!r}")
    return float(value)


def between(least: float, most: float) -> Callable[[str, Any], float]:
    def read(name: str, value: Any) -> float:
        if not hasattr(value, "__float__") or getattr(value, "ndim", None) or not least <= value < most:
            raise UsageError(f"{name} must be a number from {least:g} to below {most:g}, not {value!r}")
        return float(value)

    return read


def _jobs(name: str, value: Any) -> int:
    if not 1 <= whole_number(name, value) <= MOST_JOBS:
        raise UsageError(f"{name} must be from 1 to {MOST_JOBS}, not {value}")
    return operator.index(value)


def _seed(name: str, value: Any) -> int:
    return whole_number(name, value) % (1 << 64)


def _techniques(name: str, value: Any) -> set[str]:
    techniques = value.replace(",", " ").split() if isinstance(value, str) else listed(name, value)
    for technique in techniques:
        if technique not in FORMER_TECHNIQUES:
            check_choice("a technique to go without", technique, TECHNIQUES)
    return set(techniques)


def _address(name: str, value: Any) -> Any:
    if not isinstance(value, str) and not hasattr(value, "scheduler_address"):
        raise UsageError(f"{name} must be an address such as tcp://HOST:8786, not {value!r}")
    return value


class Option(Generic[T]):
    """The range is `choices`, or whatever `read` takes. An option with `choices` and a `metavar` takes a file too."""

    def __init__(
        self,
        name: str,
        default: T,
        help: str,
        metavar: str | None = None,
        *,
        choices: tuple[str, ...] = (),
        read: Callable[[str, Any], Any] | None = None,
        type: Callable[[str], object] = str,
    ) -> None:
        self.name, self.default, self.help, self.metavar = name, default, help, metavar
        self.choices, self.read, self.type = choices, read, type

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    def checked(self, value: object) -> Any:
        """The value as the code uses it."""
        if value is None and self.default is None:
            return None
        if self.choices and not self.metavar:
            check_choice(self.name, value, self.choices)
        return self.read(self.name, value) if self.read else value

    def names(self, value: object) -> bool:
        """Whether the value is one of the choices, and so no file, list or object."""
        return isinstance(value, str) and value in self.choices

    def is_default(self, value: object) -> bool:
        return value is self.default or (isinstance(value, str | int | float | tuple) and value == self.default)


def warn_if_given(reason: str, *given: tuple[Option[Any], object]) -> None:
    """For options that cannot take effect in this call."""
    for option, value in given:
        if not option.is_default(value) and not (isinstance(value, str | list | set) and not value):
            warn(f"{option.flag} ({option.name}=) has no effect: {reason}")


TASK = Option(
    "task", None, "override the file; mc ignores weights and projection", choices=("mc", "wmc", "pmc", "pwmc")
)
WEIGHTS = Option("weights", None, "weight lines in any dialect", "FILE")
PROJECT = Option("project", None, 'the shown variables of a CNF, such as "1 2 5"', "VARIABLES")
BY = Option(
    "by", None, "how two inputs' variables match (default: by name if both have names)", choices=("name", "number")
)

DTREE = Option(
    "dtree",
    "auto",
    "the dtree; a file is a .dtree, a .td or an order",
    "METHOD",
    choices=("auto", "hypergraph", "minfill", "mindegree", "mcs", "natural", "reverse"),
)
BRANCHING = Option("branching", "auto", "dtree follows it strictly", choices=("auto", "dtree"))
ENGINE = Option(
    "engine", "auto", "what compiles or counts; auto lets both take turns", choices=("auto", "search", "bottom-up")
)
VTREE = Option("vtree", "auto", "a TDD's vtree; a file is a .vtree", "METHOD", choices=(*DTREE.choices, "incidence"))
KEEP = Option("keep", (), "for --to support: those that later assumptions or weights speak of", "VARIABLES")
BUILDER = Option("builder", "auto", "how an OBDD is built", choices=("auto", "top-down", "bottom-up"))
ORDER = Option("order", "auto", "an OBDD's order", "ORDER", choices=("auto", "natural", "dtree", "force", "mincut"))
CACHE = Option(
    "cache",
    None,
    f"bound the cache (default {DEFAULT_CACHE_BYTES >> 30}G, or as --memory allows)",
    "SIZE",
    read=parse_size,
)
WITHOUT = Option("without", (), "techniques to switch off", "A,B", read=_techniques)
SEED = Option("seed", 0, "for every random choice (default 0)", "S", read=_seed, type=int)

EPSILON = Option(
    "epsilon", 0.8, "an estimate is within a factor 1 + E (default 0.8)", "E", read=between(1e-3, 1e3), type=float
)
DELTA = Option("delta", 0.2, "except with probability D (default 0.2)", "D", read=between(1e-30, 1), type=float)

CHECKPOINT = Option("checkpoint", None, "save the run's state here, and go on from it if it is there", "STATE")

JOBS = Option("jobs", None, "use N cores (default 1, or all of a cluster)", "N", read=_jobs, type=int)
SCHEDULER = Option("scheduler", None, "send the work to a Dask cluster", "ADDRESS", read=_address)

TIMEOUT = Option("timeout", None, "stop with status 3 after S seconds", "S", read=_seconds, type=float)
MEMORY = Option("memory", None, "stay within SIZE, such as 200M or 4G", "SIZE", read=parse_size)


def given(**values: object) -> Options:
    """These options, and the default of any other."""
    values = {"decisions": False} | values
    return lambda name: values[name] if name in values else globals()[name.upper()].default
