"""Modules that have moved since a release, under the names that its pickles use."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

MOVED = {
    "kcomp.errors": "kcomp.base.errors",
    "kcomp.ddnnf._binary": "kcomp.queries._nodes",
    "kcomp.dtree.linear": "kcomp.obdd.orders",
    "kcomp.experiments.solving": "kcomp.solvers.satisfiability",
}


class FormerNames:
    """An import hook. It comes last, so it is asked only for modules that do not exist."""

    def find_spec(self, name: str, path: object, target: object = None) -> Any:
        if name not in MOVED:
            return None
        from importlib.machinery import ModuleSpec

        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: object) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.append(FormerNames())
