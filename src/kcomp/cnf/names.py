"""Variables by name: reading what the user typed, and spelling a literal so that it reads back."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from kcomp.base.errors import UsageError, kind_of, warn
from kcomp.base.files import plain_signs
from kcomp.base.options import listed, whole_number

_BY_NAME = "name:"


def checked_names(names: Any) -> dict[int, str]:
    """From `{1: "a"}`, `{"a": 1}`, or the names of the variables 1, 2, ... in turn."""
    if names is None:
        return {}
    if isinstance(names, set | frozenset):
        raise UsageError("a set of names has no order: give a list, or a dict from number to name")
    if not isinstance(names, Mapping):
        given: list[Any] = names.replace(",", " ").split() if isinstance(names, str) else listed("names", names)
        pairs = given and all(isinstance(item, tuple) and len(item) == 2 for item in given)
        names = dict(given) if pairs else dict(enumerate(given, 1))
    if all(isinstance(key, str) and not isinstance(value, str) for key, value in names.items()):
        numbered = {whole_number(f"the variable named {name!r}", number): name for name, number in names.items()}
        if len(numbered) < len(names):
            raise UsageError("names gives one variable two names")
        return numbered
    for name in names.values():
        if not isinstance(name, str):
            raise UsageError(f"a name is text, not {kind_of(name)}: write names=['a', 'b'] or names={{1: 'a'}}")
    return {whole_number("a key of names", variable): name for variable, name in names.items()}


def is_number(text: str) -> bool:
    digits = text[1:] if text[:1] in ("-", "+") else text
    return digits.isascii() and digits.isdigit() and len(digits) < 20


class Names:
    """A variable goes by its whole name, or by its first word if no whole name is the same.

    Text that is one variable's name and another's number is an error, since a program can pass an
    integer. With `typed` it came from a command or a file, and is the number, with a warning.
    """

    def __init__(self, names: Mapping[int, str], variables: int) -> None:
        self._names, self._variables = names, variables
        self._whole: dict[str, list[int]] = {}
        first: dict[str, list[int]] = {}
        for variable, name in names.items():
            self._whole.setdefault(name, []).append(variable)
            first.setdefault((name.split() or [name])[0], []).append(variable)
        self._known = first | self._whole

    def __contains__(self, text: object) -> bool:
        return text in self._known

    @cached_property
    def words(self) -> set[str]:
        """Those that are part of a name, and so cannot start a comment."""
        return set(self._known).union(word for name in self._whole for word in name.split() if word[0] == "#")

    def label(self, literal: int) -> str:
        """The shortest text that `literal` reads back from: a first word, a name, or the number."""
        name, sign = self._names.get(abs(literal), ""), "-" if literal < 0 else ""
        for text in (*name.split()[:1], name):
            plain = not is_number(text) and text[:1] != "-" and f"-{text}" not in self._known
            if plain and text and self._known.get(text) == [abs(literal)]:
                return sign + text
        if is_number(name) and name != str(abs(literal)) and len(self._whole[name]) == 1:
            return sign + _BY_NAME + name
        return str(literal)

    def literal(self, text: str, typed: bool) -> int:
        if text and text not in self._known:
            text = plain_signs(text)
        signed = text[:1] in ("-", "+")
        sign, bare = -1 if text[:1] == "-" else 1, text[1:] if signed else text
        if bare.startswith(_BY_NAME) and bare not in self._known:
            return sign * self._variable(bare.removeprefix(_BY_NAME))
        if is_number(text):
            named = self._whole.get(bare, [int(bare)])
            if named != [int(bare)]:
                if not 0 < int(bare) <= self._variables:
                    return sign * self._variable(bare)
                self._doubt(bare, f"the number of variable {int(bare)}", typed)
            return int(text)
        if signed and text in self._known:
            if bare in self._known:
                raise UsageError(f"{text!r} is a name, and also a literal of {bare!r}: give its number")
            return self._variable(text)
        return sign * self._variable(bare)

    def _variable(self, name: str) -> int:
        matches = self._known.get(name, [])
        if len(matches) > 1:
            raise UsageError(f"{name!r} names variables {matches[0]} and {matches[1]}: give its number")
        if not matches:
            from difflib import get_close_matches

            close = get_close_matches(name, self._known, 1)
            hint = f"; did you mean {close[0]!r}?" if close else "" if self._names else ": the variables have no names"
            raise UsageError(f"no variable is named {name!r}{hint}")
        return matches[0]

    def _doubt(self, text: str, number: str, typed: bool) -> None:
        clash = f"{text!r} is {number} and the name of variable {self._whole[text][0]}"
        if not typed:
            raise UsageError(f"{clash}: pass the integer for the number, or '{_BY_NAME}{text}' for the name")
        warn(f"{clash}; taking the number. For the name, write {_BY_NAME}{text}")

    def split(self, text: str, typed: bool) -> list[str]:
        """Several literals in one string. Quotes keep a name with spaces together, and a last 0 ends the list."""
        if text.strip().removeprefix("-") in self._known:
            return [text.strip()]
        words = text.split()
        if any('"' in word or "'" in word for word in words if word.removeprefix("-") not in self._known):
            import shlex

            try:
                words = shlex.split(text)
            except ValueError as error:
                raise UsageError(f"cannot read {text!r}: {error}") from None
        else:
            parts = ([word] if word.removeprefix("-") in self._known else word.split(",") for word in words)
            words = [part for own in parts for part in own if part]
        if words[-1:] != ["0"]:
            return words
        if "0" in self._whole:
            self._doubt("0", "the number that ends a list", typed)
        return words[:-1]
