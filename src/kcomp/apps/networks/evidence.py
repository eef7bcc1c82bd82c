"""Evidence as a mapping, as typed, or from a file."""

import os
import re
from collections.abc import Iterator
from typing import Any

from kcomp.apps.networks.variables import Evidence, Variables
from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError, kind_of, warn
from kcomp.base.words import unescaped

_QUOTED = r""""(?:[^"\\]|\\.)*+"|'[^']*+'"""
_PAIR = re.compile(rf"[\s,]*+({_QUOTED}|[^\s,=]++)\s*+=\s*+({_QUOTED}|[^\s,]++)[\s,]*+")


def evidence_from(given: Any, variables: Variables) -> Evidence:
    """Text that is no file's path, and has `=`, is the evidence itself."""
    if hasattr(given, "items"):
        return _of_mapping(given, variables)
    evidence: Evidence = {}
    if isinstance(given, str) and ("=" in given or not given.strip()) and not os.path.isfile(given):
        _add(evidence, given, variables)
    elif isinstance(given, str) and given != "-" and not os.path.exists(given):
        raise UsageError(f"the evidence {given!r} is no file, and is not written as name=state")
    elif isinstance(given, str | os.PathLike):
        return parse_evidence(files.read_bytes(given), files.display_name(given), variables)
    elif given is not None:
        raise UsageError(f"evidence is a dict such as {{'Smoker': 'yes'}}, text or a file, not {kind_of(given)}")
    return evidence


def _of_mapping(given: Any, variables: Variables) -> Evidence:
    """None is no observation, and neither is a mark such as NaN or `?` that is no state."""
    evidence: Evidence = {}
    for name, state in given.items():
        variable, is_nan = variables.variable(str(name)), isinstance(state, float) and state != state
        if state is not None and not (is_nan or variables.is_missing(variable, str(state))):
            variables.observe(evidence, variable, variables.state(variable, str(state)))
    return evidence


def parse_evidence(data: bytes, file: str, variables: Variables) -> Evidence:
    """UAI's numbers, or `name=state` lines."""
    text = files.decode(files.plain_text(data), file)
    lines = ["" if line.lstrip().startswith("#") else line for line in text.split("\n")]
    first = next((line for line in lines if line.strip()), "")
    if re.fullmatch(r"[0-9\s]+", first):
        from kcomp.apps.networks.uai import parse_uai_evidence

        return parse_uai_evidence("\n".join(lines), file, variables)
    evidence: Evidence = {}
    for number, line in enumerate(lines, 1):
        try:
            _add(evidence, line, variables)
        except UsageError as error:
            raise FormatError(str(error), file, number) from None
    if not evidence:
        warn(f"{file} observes nothing")
    return evidence


def _add(evidence: Evidence, text: str, variables: Variables) -> None:
    for name, state in _pairs(text.strip(), variables):
        variable = variables.variable(name)
        variables.observe(evidence, variable, variables.state(variable, state))


def _pairs(text: str, variables: Variables) -> Iterator[tuple[str, str]]:
    """A pair that stands alone needs no quotes around its spaces."""
    name, _, state = map(str.strip, text.partition("="))
    is_quoted = re.fullmatch(_QUOTED, name) or re.fullmatch(_QUOTED, state)
    if not is_quoted and name in variables.index and state in variables.places[variables.index[name]]:
        yield name, state
        return
    at = 0
    while at < len(text) and text[at] != "#":
        if not (pair := _PAIR.match(text, at)):
            raise UsageError(f"expected name=state, found {text[at:][:40]!r}")
        yield _unquoted(pair[1]), _unquoted(pair[2])
        at = pair.end()


def _unquoted(word: str) -> str:
    if not re.fullmatch(_QUOTED, word):
        return word
    return unescaped(word[1:-1]) if word[0] == '"' else word[1:-1]
