"""`kcomp marginals`."""

from argparse import ArgumentParser

from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import Domain, domain_of
from kcomp.queries.compiled import ask_counting
from kcomp.queries.marginals import fixed_literals, marginals, plain_marginals


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("--exact", action="store_true", help="print weighted counts as fractions")


def run(arguments: Arguments) -> None:
    compiled, assume = inputs.query(arguments)
    question = ask_counting(compiled, assume)
    total, counts = marginals(question, arguments.exact)
    arguments.accept("names")
    is_plain = domain_of(compiled).weights is None and total
    backbone = fixed_literals(*((total, counts) if is_plain else plain_marginals(question)))
    domain = domain_of(compiled)
    counts, backbone = {variable: counts[variable] for variable in domain.stated}, domain.in_own_terms(backbone)
    rows = [
        {
            "variable": variable,
            "name": domain.names.get(variable),
            "count": printing.number_text(count),
            "probability": float(count / total) if total else None,
        }
        for variable, count in counts.items()
    ]
    if arguments.json:
        always, never = [v for v in backbone if v > 0], [-v for v in backbone if v < 0]
        facts = {"count": printing.number_text(total), "always_true": always, "never_true": never}
        return printing.say_json({"variables": rows, **facts})
    notes = {abs(literal): "always" if literal > 0 else "never" for literal in backbone}
    for variable, row in zip(counts, rows, strict=True):
        probability = "-" if row["probability"] is None else format(row["probability"], ".9g")
        cells = (variable, row["count"], probability, notes.get(variable, "-"), _name_cell(variable, domain))
        if not printing.say("\t".join(map(str, cells)).rstrip()):
            break


def _name_cell(variable: int, domain: Domain) -> str:
    """A name stands alone there, so its spaces need no quotes."""
    if variable not in domain.names:
        return ""
    word, name = domain.lookup.word(variable), domain.names[variable]
    word = word if name in word else name  # one that several share
    text = printing.names_line([word], domain)
    return word if text == f'"{word}"' and word == word.strip() else text
