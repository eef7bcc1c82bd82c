"""`--stats` as text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kcomp.base import stats
from kcomp.cli import streams
from kcomp.cli.supervision import clear_progress


@contextmanager
def told() -> Iterator[None]:
    """Gather statistics, and print them at the end unless a JSON object has had them. A limit does not stop that."""
    with stats.gathered() as gathered:
        try:
            yield
        finally:
            clear_progress()
            for line in () if gathered.is_told else _lines(gathered.facts()):
                streams.write(f"{line}\n", to_stderr=True)


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    seconds, engines = facts.pop("seconds"), facts.pop("engines")
    for name in sorted({**engines, **seconds}, key=lambda own: -seconds.get(own, 0)):
        engine = f"  {engines[name]['steps']:>15,} steps, {engines[name]['outcome']}" if name in engines else ""
        yield f"{name:22}{seconds.get(name, 0):9.3f} s{engine}"
    for name, value in facts.items():
        for entry in value if isinstance(value, list) else [value]:
            yield f"{name.replace('_', ' '):22}{_text(entry)}"


def _text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(own)}" for key, own in value.items())
    return (
        " to ".join(map(_text, value))
        if isinstance(value, list)
        else f"{value:,}"
        if type(value) is int
        else str(value)
    )
