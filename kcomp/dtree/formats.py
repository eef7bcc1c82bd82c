"""Reading `.dtree` files, PACE tree decompositions and lists of variables."""

from kcomp import files
from kcomp.cnf.declarations import Line
from kcomp.cnf.domain import Domain
from kcomp.cnf.formula import CNF
from kcomp.dtree._tree import Tree, tree_from_order
from kcomp.dtree.decomposition import elimination_order
from kcomp.errors import FormatError, UsageError, warn


def read_tree(path: files.Path, cnf: CNF) -> Tree:
    """A dtree from any of the three formats, told apart by content."""
    file = files.display_name(path)
    lines = list(files.numbered_words(files.read_bytes(path)))
    start = lines[0][1][:2] if lines else [""]
    if start[0] == "dtree":
        return _parse_dtree(lines, len(cnf), file)
    order = _parse_td(lines, cnf, file) if start == ["s", "td"] else _parse_order(lines, cnf._domain, file)
    return tree_from_order(cnf._clauses, order)


def read_order(path: files.Path, domain: Domain) -> list[int]:
    return _parse_order(list(files.numbered_words(files.read_bytes(path))), domain, files.display_name(path))


def _parse_order(lines: list[Line], domain: Domain, file: str) -> list[int]:
    listed: dict[int, None] = {}
    domain = domain.with_shown(None)
    for number, words in lines:
        try:
            for variable in domain.variable_list(" ".join(words)):
                if variable in listed:
                    raise UsageError(f"variable {variable} comes twice")
                listed[variable] = None
        except UsageError as error:
            raise FormatError(f"not an order of the formula's variables: {error}", file, number) from None
    if not listed and domain.variables:
        raise FormatError("the file lists no variables", file, 1)
    if len(listed) < domain.variables:
        warn(f"{file}: {domain.variables - len(listed)} variables are not listed; they go last")
    return domain.complete_order(listed)


def _parse_dtree(lines: list[Line], clauses: int, file: str) -> Tree:
    (number, header), *body = lines
    size = max(0, 2 * clauses - 1)
    if files.integers(header[1:], file, number) != [size]:
        raise FormatError(f"expected 'dtree {size}', since the formula has {clauses} clauses", file, number)
    tree = Tree(clauses)
    nodes: list[int] = []
    leaves: set[int] = set()
    joined: set[int] = set()
    for number, (letter, *words) in body:
        fields = files.integers(words, file, number)
        if (letter, len(fields)) not in (("L", 1), ("I", 2)):
            raise FormatError("expected 'L CLAUSE' or 'I LEFT RIGHT'", file, number)
        what, used, known = ("clause", leaves, clauses) if letter == "L" else ("node", joined, len(nodes))
        for field in fields:
            if not 0 <= field < known:
                cause = f"there is no {what} {field}: {what}s count from 0, and there are {known} here"
                raise FormatError(cause, file, number)
            if field in used:
                raise FormatError(f"{what} {field} is used twice", file, number)
            used.add(field)
        nodes.append(fields[0] if letter == "L" else tree.join(nodes[fields[0]], nodes[fields[1]]))
    if len(nodes) != size:
        raise FormatError(f"the file ends after {len(nodes)} of {size} nodes", file, number)
    return tree


def _parse_td(lines: list[Line], cnf: CNF, file: str) -> list[int]:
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
