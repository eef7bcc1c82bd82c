"""Variables as BDD packages know them: each by a distinct name, and by no number."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from kcomp.base.errors import warn
from kcomp.cnf.domain import Domain

_UNNAMED = re.compile(r"_x([1-9][0-9]{0,8})_")
_ESCAPE = re.compile(r"_u([0-9A-F]{4}|(?:0[0-9A-F]|10)[0-9A-F]{4})_")
_TERMINALS = ("T", "F")  # which a reader of DDDMP looks for where a name stands


def export_names(domain: Domain, words_only: bool = False, live: bool = False) -> dict[int, str]:
    """Without names, x1, x2, ... Among named variables, one without is `_x3_`.

    A character that would be misread is spelt by its code point, as in `Roof_u0020_rack`.
    A `live` manager's user writes the names, so there a name such as x2 stays as it is.
    """
    variables, names = range(1, domain.variables + 1), domain.names
    numbered = {variable: f"x{variable}" for variable in variables}
    if not names or (live and names == numbered):
        return numbered
    if names == numbered:
        warn("the names x1, x2, ... stand for numbers in this format, so they will not be read back as names")
        return numbered
    uses = Counter(names.values())
    if len(uses) < len(names) or "" in uses:
        warn("this format needs distinct names, so those that are shared or empty are left out")
    like_numbers = (
        not live and len(names) == domain.variables and numbers_in_names(list(uses), domain.variables) is not None
    )
    distinct = {v: escaped(name, words_only, like_numbers) for v, name in names.items() if name and uses[name] == 1}
    return {variable: distinct.get(variable, f"_x{variable}_") for variable in variables}


def escaped(name: str, words_only: bool, like_numbers: bool) -> str:
    risky = [r"_(?=u[0-9A-F]{4})"]
    if like_numbers or _UNNAMED.fullmatch(name) or (words_only and name in _TERMINALS):
        risky.append(r"^.")
    if words_only:
        risky += [r"^[^A-Za-z_]", r"[^A-Za-z0-9_.']"]
    return re.sub("|".join(risky), lambda match: f"_u{_code(match[0])}_", name)


def _code(character: str) -> str:
    return format(ord(character), "04X" if ord(character) <= 0xFFFF else "06X")


def imported_names(spellings: Mapping[int, str]) -> dict[int, str]:
    named = ((variable, text) for variable, text in spellings.items() if not _UNNAMED.fullmatch(text))
    return {variable: unescaped(text) for variable, text in named}


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def numbers_in_names(names: Sequence[str], total: int) -> list[int] | None:
    """The numbers in names such as x12, if all are like that and within the total."""
    matches = [re.fullmatch(r"x([1-9][0-9]{0,8})", name) for name in names]
    numbers = [int(match[1]) for match in matches if match]
    return numbers if len(set(numbers)) == len(names) and max(numbers, default=0) <= total else None


def declared(spellings: Sequence[str], total: int) -> tuple[Domain, dict[str, int]]:
    """The domain, and each variable's number: as x12 or `_x12_` says, or else in the order listed."""
    if numbers := numbers_in_names(spellings, total):
        return Domain(max(numbers)), dict(zip(spellings, numbers, strict=True))
    marked = {text: int(match[1]) for text in spellings if (match := _UNNAMED.fullmatch(text))}
    number = {text: variable for text, variable in marked.items() if variable <= len(spellings)}
    spare = iter(sorted(set(range(1, len(spellings) + 1)).difference(number.values())))
    number = {text: number.get(text) or next(spare) for text in spellings}
    return Domain(len(spellings), imported_names({variable: text for text, variable in number.items()})), number
