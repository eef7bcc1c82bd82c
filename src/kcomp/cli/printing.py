"""Results as text or JSON."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from kcomp.base import limits
from kcomp.base.numerals import decimal_text, exact_text
from kcomp.cli.supervision import clear_progress
from kcomp.cnf.domain import HasDomain, domain_of

if TYPE_CHECKING:
    from kcomp.queries.compiled import Number


def say(text: str, to_stderr: bool = False) -> None:
    clear_progress()
    stream = sys.stderr if to_stderr else sys.stdout
    try:
        stream.write(f"{text}\n")
    except UnicodeEncodeError:
        stream.write(f"{text.encode('ascii', 'backslashreplace').decode()}\n")


def say_json(facts: Mapping[str, object], to_stderr: bool = False) -> None:
    import json

    say(json.dumps(facts), to_stderr)


def say_facts(facts: Mapping[str, object], arguments: Namespace, to_stderr: bool = False) -> None:
    if arguments.json:
        return say_json(facts, to_stderr)
    width = max(map(len, facts)) + 1
    for key, value in facts.items():
        if value is not None:
            text = " ".join(map(str, value)) if isinstance(value, list) else value
            say(f"{key.replace('_', ' ') + ':':{width}} {text}", to_stderr)


def number_text(number: Number) -> str:
    """Integers and fractions in full; a Decimal to 15 digits."""
    return exact_text(number) if hasattr(number, "denominator") else decimal_text(number)  # type: ignore[arg-type]


def spelt(model: list[int], subject: HasDomain, arguments: Namespace) -> list[int] | list[str]:
    return list(map(domain_of(subject).label, model)) if arguments.names else model


def model_line(model: list[int], subject: HasDomain, arguments: Namespace) -> str:
    words: Iterable[str] = map(str, spelt(model, subject, arguments))
    if arguments.names:
        words = (f'"{word}"' if " " in word and '"' not in word else word for word in words)
    return " ".join([*words, "0"])


def say_models(models: Iterable[list[int]], subject: HasDomain, arguments: Namespace) -> None:
    """Streamed, in JSON too."""
    if not arguments.json:
        for model in models:
            say(model_line(model, subject, arguments))
        return
    import json

    clear_progress()
    limits.current().progress = None
    sys.stdout.write('{"models": [')
    for index, model in enumerate(models):
        sys.stdout.write(", " * bool(index) + json.dumps(spelt(model, subject, arguments)))
    say("]}")


def say_check(key: str, counter_model: list[int] | None, subject: HasDomain, arguments: Namespace) -> int:
    """The answer to a yes-or-no question, and its exit status."""
    if arguments.json:
        shown = None if counter_model is None else spelt(counter_model, subject, arguments)
        say_json({key: counter_model is None, "counter_model": shown})
    else:
        say("yes" if counter_model is None else f"no\n{model_line(counter_model, subject, arguments)}")
    return int(counter_model is not None)
