"""`kcomp equivalent`."""

from argparse import ArgumentParser

from kcomp.apps.readers import is_netlist
from kcomp.base import files
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.formula import CNF
from kcomp.formats.recognition import Input
from kcomp.solvers.pairs import Pair


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("other", help="another CNF, netlist or compiled file")
    options.add_by(parser)


def run(arguments: Arguments) -> int:
    paths = arguments.file, arguments.other
    sources = list(map(Input, paths))
    if arguments.peek("top") is None and all(own.format == "cnf" and is_netlist(own.data) for own in sources):
        return _netlists(sources, arguments)
    first, second = (
        inputs.taken(source, arguments, weighed=False, first=source.name == sources[0].name) for source in sources
    )
    sides = files.display_name(paths[0]), files.display_name(paths[1])
    pair = Pair(first, second, arguments.by, sides)
    assume = inputs.literals(pair.domain, arguments.assume)
    if not (isinstance(first, CNF) and isinstance(second, CNF)) or inputs.wants_circuit(arguments):
        pair.compile(lambda subject: inputs.compiled(subject, arguments))
    return printing.say_check("equivalent", pair.difference(assume), pair.domain, arguments)


def _netlists(sources: list[Input], arguments: Arguments) -> int:
    """The first two lines are as for formulas. A line follows for each function that differs."""
    from kcomp.apps.netlists.matching import Matched
    from kcomp.apps.netlists.reading import parse_netlist

    first, second = (parse_netlist(source.data, source.name) for source in sources)
    matched = Matched(first, second, arguments.by)
    domain = matched.domain
    found = matched.differences(inputs.literals(domain, arguments.assume), arguments.seed)
    counter_model = next((model for _, model in found if model is not None), None)
    if arguments.json:
        spelt = ((name, model and printing.spelt(model, domain, arguments)) for name, model in found)
        rows = [{"name": name, "equivalent": model is None, "counter_model": model} for name, model in spelt]
        return printing.say_check("equivalent", counter_model, domain, arguments, {"outputs": rows})
    status = printing.say_check("equivalent", counter_model, domain, arguments)
    for name, model in found:
        if model is not None:
            printing.say(f"{printing.word(name)} differs at {printing.model_line(model, domain, arguments)}")
    return status
