"""`kcomp best`."""

from argparse import ArgumentParser

from kcomp.base.errors import warn
from kcomp.base.numerals import decimal_text, finite_decimal_text
from kcomp.base.options import whole_number
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("-k", type=int, default=1, metavar="K", help="how many models, best first (default 1)")
    parser.add_argument("--cost", metavar="ATTRIBUTE", help="rank a feature model's configurations by the sum of this")


def run(arguments: Arguments) -> None:
    if arguments.cost is None:
        compiled, assume = inputs.query(arguments)
        found, domain = compiled.best(arguments.k, assume, with_weights=True), domain_of(compiled)
        models = [model for _, model in found]
        if arguments.json and domain.weights is not None:
            printing.expect_models(domain, arguments)
            spelt = [printing.spelt(model, domain, arguments) for model in models]
            printing.say_json({"models": spelt, "weights": [decimal_text(weight) for weight, _ in found]})
        else:
            printing.say_models(models, domain, arguments)
    else:
        models = _cheapest(arguments)
    if arguments.k and not models:
        warn("there is no model that agrees with the assumptions, so none is best")


def _cheapest(arguments: Arguments) -> list[list[int]]:
    from kcomp.apps.features.costs import costs_of, ranked, with_costs_shown

    subject, k = inputs.read(arguments, weighed=False), whole_number("k", arguments.k, 0)
    costs, assume, domain = (
        costs_of(subject, arguments.cost),
        inputs.assumptions(subject, arguments),
        domain_of(subject),
    )
    found = ranked(inputs.compiled(with_costs_shown(subject, costs), arguments), domain.counted, costs, k, assume)
    sums, models = [finite_decimal_text(total) for total, _ in found], [model for _, model in found]
    if arguments.json:
        printing.say_json({"models": [printing.spelt(model, domain, arguments) for model in models], "costs": sums})
    else:
        printing.say_models(models, domain, arguments)
        printing.say(f"{arguments.cost}: {' '.join(sums)}", to_stderr=True)
    return models
