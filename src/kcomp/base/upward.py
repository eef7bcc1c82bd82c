"""The one place where a lower layer reaches a higher one.

`circuit.save`, `weights="file"` and `cnf.entails` are conveniences of types that `formats` and `solvers`
build on. Each name here is a function of one of those, imported at its first call.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def _late(module: str, name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(import_module(f"kcomp.formats.{module}"), name)(*arguments)


def ask(question: str, *arguments: Any) -> Any:
    return getattr(import_module("kcomp.solvers.questions"), question)(*arguments)


write_cnf = _late("dimacs_writer", "write_cnf")
read_weights = _late("weights_file", "read_weights")
read_tree = _late("dtree", "read_tree")
write_dtree = _late("dtree", "write_dtree")
read_order = _late("order", "read_order")
save_circuit = _late("saving", "save_circuit")
save_diagram = _late("saving", "save_diagram")
to_dd = _late("dd_live", "to_dd")
from_dd = _late("dd_live", "from_dd")
