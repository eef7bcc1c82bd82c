"""`kcomp risk`."""

import math
from argparse import ArgumentParser

from kcomp.apps.faults.chances import Importance
from kcomp.apps.faults.risk import Risk, risk
from kcomp.apps.readers import MISSION_TIME, TOP
from kcomp.cli import options, printing
from kcomp.cli.arguments import Arguments


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="a fault tree in Open-PSA's XML; - is standard input")
    parser.add_argument("more", nargs="*", help="further files of the same model")
    options.add(parser, TOP, MISSION_TIME)
    parser.add_argument("--list", type=int, default=0, metavar="N", help="list the N likeliest minimal cut sets")
    parser.add_argument("--max-order", type=int, metavar="K", help="leave out the cut sets of more than K events")
    parser.add_argument("--importance", action="store_true", help="give five importance factors for each event")
    for add_some in (options.add_json, options.add_seed, options.add_limits):
        add_some(parser)


def run(arguments: Arguments) -> None:
    asked = {
        name: arguments.option(name) for name in ("top", "mission_time", "list", "max_order", "importance", "seed")
    }
    result = risk(arguments.file, *arguments.more, **asked)
    facts: dict[str, object] = {"top": result.top, "events": len(result.events), "probability": result.probability}
    facts |= {"cut_sets": printing.number_text(result.cut_sets), "max_order": arguments.max_order}
    by_order = {order: printing.number_text(count) for order, count in result.by_order.items()}
    if arguments.json:
        return printing.say_json(facts | {"by_order": by_order} | _details(result, arguments))
    facts["probability"] = None if result.probability is None else f"{result.probability:.12g}"
    printing.say_facts(facts | {f"of_order_{order}": count for order, count in by_order.items()}, arguments)
    if result.likeliest:
        rows = [[f"{own.probability:.6g}", " ".join(map(printing.word, own.events))] for own in result.likeliest]
        printing.say("")
        printing.say_table([["probability", "cut set"], *rows])
    if result.importance:
        ranked = sorted(result.importance.items(), key=lambda entry: -entry[1].criticality)
        rows = [[printing.word(event), *(f"{factor:.6g}" for factor in own)] for event, own in ranked]
        printing.say("")
        printing.say_table([["event", *Importance._fields], *rows])


def _details(result: Risk, arguments: Arguments) -> dict[str, object]:
    """JSON has no infinity, so a factor that divides by 0 is null."""
    details: dict[str, object] = {}
    if arguments.list:
        details["likeliest"] = [own._asdict() for own in result.likeliest]
    if arguments.importance:
        details["importance"] = {
            event: {name: value if math.isfinite(value) else None for name, value in own._asdict().items()}
            for event, own in result.importance.items()
        }
    return details
