"""A command's arguments, watched so that none that the user gave is dropped in silence."""

import argparse
import os
from contextlib import suppress
from typing import Any

from kcomp.base.errors import warn

_GIVEN, _OUTPUTS = "_given", "_outputs"


class _Store(argparse.Action):
    """Notes the flag as it was spelt."""

    def __call__(self, parser: object, namespace: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if self.dest == "output":  # until `settle_output`
            vars(namespace).setdefault(_OUTPUTS, []).append((flag, value))
            return
        given = vars(namespace).setdefault(_GIVEN, {})
        setattr(namespace, self.dest, self.combined(getattr(namespace, self.dest), value, flag, self.dest in given))
        if flag is not None:
            given[self.dest] = flag

    def combined(self, old: Any, new: Any, flag: str | None, repeated: bool) -> Any:
        if repeated:
            _warn_of_repeat(flag, old, new)
        return new


class _Switch(_Store):
    def __init__(self, option_strings: list[str], dest: str, **more: Any) -> None:
        super().__init__(option_strings, dest, nargs=0, default=False, **more)

    def combined(self, old: Any, new: Any, flag: str | None, repeated: bool) -> Any:
        return True


class _Append(_Store):
    def combined(self, old: Any, new: Any, flag: str | None, repeated: bool) -> Any:
        return [*old, new] if repeated else [new]


class _Join(_Store):
    """For lists with commas."""

    def combined(self, old: Any, new: Any, flag: str | None, repeated: bool) -> Any:
        return f"{old},{new}" if repeated else new


def watch(parser: argparse.ArgumentParser) -> None:
    """Call before adding arguments."""
    for name, action in {None: _Store, "store_true": _Switch, "append": _Append, "join": _Join}.items():
        parser.register("action", name, action)


def add_output_name(parser: argparse.ArgumentParser) -> None:
    """Call after adding arguments. Where `--output` is not a file already, it is another name for `--top`."""
    if parser.get_default("reads_netlists"):
        with suppress(argparse.ArgumentError):
            parser.add_argument("--output", dest="top", metavar="NAME", help="a netlist's output, as --top")


class Arguments:
    """Reading an attribute says that the option takes effect, so read one only where it does."""

    def __init__(self, parsed: argparse.Namespace) -> None:
        self._values = vars(parsed)
        self._unread: dict[str, str] = self._values.pop(_GIVEN, {})

    def settle_output(self) -> None:
        """Beside `-o`, and with a netlist as the input, `--output` names one of its outputs. Otherwise it is a file."""
        given = self._values.pop(_OUTPUTS, [])
        names_output = len(dict(given)) > 1 and "top" in self._values and _is_netlist(self.peek("file"))
        for flag, value in given:
            name = "top" if names_output and flag == "--output" else "output"
            if name in self._unread:
                _warn_of_repeat(flag, self._values[name], value)
            self._values[name], self._unread[name] = value, flag

    def option(self, name: str) -> Any:
        self.accept(name)
        return self._values[name]

    def __getattr__(self, name: str) -> Any:
        return self.option(name)

    def peek(self, name: str) -> Any:
        """The value, or None if the command has no such option, without saying that it takes effect."""
        return self._values.get(name)

    def accept(self, *names: str) -> None:
        """For options that ask for what happens anyway."""
        for name in names:
            self._unread.pop(name, None)

    def as_data(self) -> dict[str, Any]:
        """For JSON, and from there for a namespace that makes these arguments again."""
        return {name: own for name, own in self._values.items() if name != "run"} | {_GIVEN: self._unread}

    def warn_of_unread(self) -> None:
        for flag in self._unread.values():
            warn(f"{flag} has no effect on this command with this input")


def _warn_of_repeat(flag: str | None, old: object, new: object) -> None:
    if old != new:
        warn(f"{flag} is given twice; taking {new!r}, and not {old!r}")


def _is_netlist(path: str) -> bool:
    """A pipe could not be read again, so it is never taken for one."""
    from kcomp.apps.readers import is_netlist
    from kcomp.base.files import read_bytes

    return os.path.isfile(path) and is_netlist(read_bytes(path))
