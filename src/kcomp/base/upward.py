"""The one place where a lower layer reaches a higher one.

`circuit.save`, `weights="file"` and `cnf.entails` are conveniences of types that `formats` and `solvers`
build on. Each name here is a function of one of those, imported at its first call. So are the readers of
applications, whose files go wherever a CNF does.
"""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any


def _late(module: str, name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(import_module(f"kcomp.formats.{module}"), name)(*arguments)


_UNWEIGHTED = rb"(?!.*^[ \t]*(w|c p weight)[ \t])"

# How the files of each application look, and the module whose `parse_formula` reads them.
_APPLICATIONS = {
    rb"(?s)(\s|//[^\n]*|/\*.*?\*/)*+(network|variable|probability)\b": "networks.reading",
    rb"(?i)(\s|#.*)*+(markov|bayes)\b": "networks.reading",
    rb"\s*(<|//|/\*|(namespace|include|imports|features)\b)": "features.reading",
    rb"(\s|;.*)*+\(": "theories.problem",
    rb"(?ims)" + _UNWEIGHTED + rb".*?^[ \t]*(p[ \t]+wcnf\b|h[ \t]+[-+0-9])": "maxsat.reading",
    rb"(?ims).*?^[ \t]*p[ \t]+dnf\b": "implicants.dnf_file",
    rb"(?ms).*?^[ \t]*[ae][ \t]+[-+0-9]": "qbf.reading",
}
# Files that may read as DIMACS too: by suffix, what shows that they are not, and the module.
_NAMED = {
    "wcnf": (rb"(?ims)" + _UNWEIGHTED + rb"(?!.*^[ \t]*p[ \t]*p?cnf)", "maxsat.reading"),
    "qdimacs": (rb"(?ims).*?^[ \t]*p[ \t]*cnf\b", "qbf.reading"),
}

_THEORIES = {"network": "networks", "difference logic": "theories"}

Options = Callable[[str], Any]
"""Gives the value of an option for reading, such as `maxsat`, or None."""
Reader = Callable[[bytes, str, Options], Any]


def application_reader(data: bytes) -> Reader | None:
    """For plain text that is no DIMACS."""
    module = next((module for start, module in _APPLICATIONS.items() if re.match(start, data)), None)
    return None if module is None else import_module(f"kcomp.{module}").parse_formula


def named_reader(option: Options, suffix: str, data: bytes) -> Reader | None:
    """For a file whose format the user has named, outright or by its suffix."""
    pattern, module = (b"", "maxsat.reading") if option("maxsat") else _NAMED.get(suffix, (b"", None))
    return import_module(f"kcomp.{module}").parse_formula if module and re.match(pattern, data) else None


def context_clauses(theory: str, *arguments: Any) -> Any:
    return import_module(f"kcomp.{_THEORIES[theory]}.context").clauses_for(*arguments)


def context_diagram(*arguments: Any) -> Any:
    return import_module("kcomp.compile.obdd").context_diagram(*arguments)


def relate(module: str, name: str, *arguments: Any) -> Any:
    return getattr(import_module(f"kcomp.relations.{module}"), name)(*arguments)


def ask(question: str, *arguments: Any) -> Any:
    return getattr(import_module("kcomp.solvers.questions"), question)(*arguments)


def differentiable(*arguments: Any) -> Any:
    return import_module("kcomp.training.functions").differentiable(*arguments)


write_cnf = _late("dimacs_writer", "write_cnf")
formula_at = _late("opening", "formula_at")
read_weights = _late("weights_file", "read_weights")
read_tree = _late("dtree", "read_tree")
write_dtree = _late("dtree", "write_dtree")
read_order = _late("order", "read_order")
save_circuit = _late("saving", "save_circuit")
save_diagram = _late("saving", "save_diagram")
to_dd = _late("dd_live", "to_dd")
from_dd = _late("dd_live", "from_dd")
