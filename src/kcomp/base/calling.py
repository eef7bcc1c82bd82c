"""A folder that has a command's name, so that `kcomp.compile(f)` does what `kcomp compile f` does."""

import sys
from types import ModuleType
from typing import Any


def make_callable(folder: str, function: str) -> None:
    class CallableFolder(ModuleType):
        def __call__(self, *arguments: Any, **keywords: Any) -> Any:
            return getattr(sys.modules["kcomp"], function)(*arguments, **keywords)

    sys.modules[folder].__class__ = CallableFolder
