"""Variables by name: reading what the user typed, and spelling a literal so that it reads back."""

import itertools
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from kcomp.base.errors import UsageError, kind_of, warn
from kcomp.base.files import plain_signs
from kcomp.base.options import listed, whole_number
from kcomp.base.words import in_quotes, quoted, words_in

_BY_NAME, _BY_NUMBER = "name:", "number:"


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
        self._labels: dict[int, str] = {}

    def __contains__(self, text: object) -> bool:
        return text in self._known

    @cached_property
    def words(self) -> set[str]:
        """Those that are part of a name, and so cannot start a comment."""
        return set(self._known).union(word for name in self._whole for word in name.split() if word[0] == "#")

    def label(self, literal: int) -> str:
        """The text that the literal reads back from: its whole name if that will do, and else its number."""
        if (variable := abs(literal)) not in self._labels:
            self._labels[variable] = next(
                text
                for text in self._spellings(variable)
                if self._reading(text) == variable and self._reading(f"-{text}") == -variable
            )
        return self._labels[variable] if literal > 0 else f"-{self._labels[variable]}"

    def _spellings(self, variable: int) -> Iterable[str]:
        name = self._names.get(variable)
        if name is not None and len(self._whole[name]) == 1:
            looks_like_more = not name[:1].strip() or plain_signs(name[0]) == "-" or is_number(name)
            if name == str(variable) or not looks_like_more:
                yield name
            yield _BY_NAME + name
        yield str(variable)
        yield from (f"{_BY_NUMBER}{'0' * zeros}{variable}" for zeros in itertools.count())  # one is nobody's name

    def word(self, variable: int) -> str:
        """As `label`, for a list of variables, in which a leading dash is no sign."""
        name = self._names.get(variable, "")
        return name if name[:1].strip() and self._reading(name) == variable else self.label(variable)

    def line(self, labels: Iterable[str], encoding: str = "utf-8", end: str = "", signs: str = "") -> str:
        """Labels as one text that `split` reads back. `end` is a last word, and `signs` are as for `quoted`."""
        labels, last = list(labels), [end] * bool(end)
        text = " ".join([*(quoted(label, encoding, signs) for label in labels), *last])
        if len(labels) + len(last) > 1 and self._is_one(text):
            return " ".join([*(in_quotes(label, encoding) for label in labels), *last])
        return text

    def _reading(self, text: str) -> int | None:
        with suppress(UsageError):
            return self.literal(text, typed=False)
        return None

    def literal(self, text: str, typed: bool) -> int:
        if text and text not in self._known:
            text = plain_signs(text)
        signed = text[:1] in ("-", "+")
        sign, bare = -1 if text[:1] == "-" else 1, text[1:] if signed else text
        if (
            bare.startswith(_BY_NUMBER)
            and is_number(digits := bare.removeprefix(_BY_NUMBER))
            and not self._is_one(text)
        ):
            return sign * int(digits)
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

    def named(self, name: str) -> int:
        """The variable with just this name."""
        if name in self._known and name not in self._whole:
            raise UsageError(f"no variable is named {name!r}; did you mean {self._names[self._known[name][0]]!r}?")
        return self._variable(name)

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
        words = self._quoted_words(text) if '"' in text else None
        if words is None:
            for whole in (text.lstrip(), text.strip()):
                if whole and self._is_one(whole):
                    return [whole]
            words = self._plain_words(text)
        if words[-1:] != ["0"]:
            return words
        if len(self._whole.get("0", ())) == 1 and not self._mentions(words[:-1], self._whole["0"][0]):
            self._doubt("0", "the number that ends a list", typed)
        return words[:-1]

    def _mentions(self, words: list[str], variable: int) -> bool:
        return self.label(variable) in words or self.label(-variable) in words

    def _is_one(self, text: str) -> bool:
        """Whether the text is one literal by name."""
        bare = text.removeprefix("-")
        return text in self._known or bare in self._known or bare.removeprefix(_BY_NAME) in self._known

    def _quoted_words(self, text: str) -> list[str] | None:
        """None unless the quotes enclose literals, since they may also be part of a name."""
        with suppress(UsageError):
            words = words_in(text)
            if all(self._is_one(word) or is_number(word.replace(_BY_NUMBER, "")) for word in words):
                return words
        return None

    def _plain_words(self, text: str) -> list[str]:
        words = text.split()
        if any('"' in word or "'" in word for word in words if not self._is_one(word)):
            return words_in(text)
        return [part for word in words for part in ([word] if self._is_one(word) else word.split(",")) if part]
