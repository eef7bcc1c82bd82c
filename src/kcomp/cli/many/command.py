"""A batch on the command line: a row for each file, in the order of the files."""

import json
from collections import Counter

from kcomp.cli import printing, streams
from kcomp.cli.arguments import Arguments
from kcomp.cli.many.batch import Batch, FileResult
from kcomp.cli.supervision import clear_progress, ending_on_sigterm, supervised
from kcomp.experiments.runner import Row
from kcomp.experiments.summary import counted, printable

_NOT_SHOWN = ("file", "status", "warnings", "stats")


def run_many(command: str, arguments: Arguments) -> int:
    batch, shown = Batch(command, arguments), 0

    def show(outcome: FileResult) -> None:
        row = outcome.row
        printing.say(json.dumps(row) if arguments.json else printable(f"{row['file']}: {_text(command, row)}"))
        if "error" in row:
            streams.tell(
                f"error: {row['error']}" if row["file"] in row["error"] else f"error: {row['file']}: {row['error']}"
            )

    def show_next() -> None:
        nonlocal shown
        while shown < len(batch.outcomes) and (outcome := batch.outcomes[shown]):
            shown += 1
            show(outcome)

    with supervised(None, None, arguments.progress), ending_on_sigterm():
        try:
            batch.run(show_next)
        finally:
            for outcome in filter(None, batch.outcomes[shown:]):
                show(outcome)
            clear_progress()
            if any(batch.outcomes):
                streams.tell(_summary(batch.outcomes))
    return max(own.exit_status for own in batch.outcomes if own)


def _text(command: str, row: Row) -> str:
    if "error" in row:
        return str(row["status"])
    if command == "count":
        return " ".join(row["counts"]) if "counts" in row else f"{'about ' * (row.get('exact') is False)}{row['count']}"
    if command == "verify":
        return f"{row['status']}: {row['reason']}"
    if command == "compile":
        size = f"{counted(row['nodes'], 'node')}, {counted(row['edges'], 'edge')}, {row['seconds']:.3f} s"
        return f"{size}, in {row['output']}" if "output" in row else size
    facts = {key: own for key, own in row.items() if key not in _NOT_SHOWN and not isinstance(own, list | None)}
    words = {key: ("no", "yes")[own] if isinstance(own, bool) else own for key, own in facts.items()}
    return ", ".join(f"{key.replace('_', ' ')} {own}" for key, own in words.items())


def _summary(outcomes: list[FileResult | None]) -> str:
    known = [own for own in outcomes if own]
    skipped = sum(own.is_skipped for own in known)
    failures = Counter(own.row["status"] for own in known if own.exit_status)
    parts = [f"{len(known) - failures.total()} of {counted(len(outcomes), 'file')} done"]
    parts += [f"{skipped} skipped as unchanged"] if skipped else []
    return ", ".join([*parts, *(f"{number} with status {status}" for status, number in failures.items())])
