"""c2d's `.dtree` format."""

from kcomp.base import files
from kcomp.base.errors import FormatError
from kcomp.base.files import Line
from kcomp.base.output import writing
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.dtree._tree import Tree, tree_from_order
from kcomp.dtree.tree import Dtree, formula_of
from kcomp.formats.order import parse_order
from kcomp.formats.td import parse_td


def read_tree(path: files.Path, cnf: CNF) -> Tree:
    """A dtree from a `.dtree`, a `.td` or an order, told apart by content."""
    file = files.display_name(path)
    data, domain = files.read_bytes(path), domain_of(cnf)
    lines = list(files.numbered_words(data))
    start = lines[0][1][:2] if lines else [""]
    if start[0] == "dtree":
        return _parse_dtree(lines, len(cnf), file)
    if start == ["s", "td"]:
        order = parse_td(lines, cnf, file)
    else:
        order = parse_order(list(files.numbered_words(data, domain.lookup.words)), domain, file)
    return tree_from_order(clauses_of(cnf), order)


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


def write_dtree(dtree: Dtree, path: files.Path) -> None:
    leaves = len(formula_of(dtree))
    lines = [f"dtree {len(dtree)}", *(f"L {clause}" for clause in range(leaves))]
    lines += ("I {} {}".format(*dtree.children(node)) for node in range(leaves, len(dtree)))
    with writing(path) as file:
        file.write("\n".join([*lines, ""]).encode())
