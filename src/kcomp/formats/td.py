"""PACE tree decompositions, read as elimination orders."""

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError
from kcomp.base.files import Line
from kcomp.cnf.formula import CNF
from kcomp.dtree.decomposition import elimination_order


def parse_td(lines: list[Line], cnf: CNF, file: str) -> list[int]:
    (first, header), *body = lines
    totals = files.integers(header[2:], file, first)
    if len(totals) != 3:
        raise FormatError("expected the header 's td BAGS LARGEST VERTICES'", file, first)
    bags: dict[object, frozenset[int]] = {}
    edges: list[tuple[object, object]] = []
    for number, words in body:
        fields = files.integers(words[words[0] == "b" :], file, number)
        if words[0] != "b":
            if len(fields) != 2 or not all(1 <= end <= totals[0] for end in fields):
                raise FormatError(f"expected an edge between two of the {totals[0]} bags", file, number)
            edges.append((fields[0], fields[1]))
        elif not fields or not 1 <= fields[0] <= totals[0] or fields[0] in bags:
            raise FormatError(f"expected a new bag numbered from 1 to {totals[0]}", file, number)
        elif not all(1 <= vertex <= cnf.variables for vertex in fields[1:]):
            raise FormatError(f"the formula's variables run from 1 to {cnf.variables}", file, number)
        else:
            bags[fields[0]] = frozenset(fields[1:])
    if len(bags) != totals[0]:
        raise FormatError(f"the header declares {totals[0]} bags, and there are {len(bags)}", file, first)
    try:
        return elimination_order(bags, edges, cnf)
    except UsageError as error:
        raise FormatError(str(error), file, first) from None
