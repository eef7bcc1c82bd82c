"""The SDD package's vtrees: `vtree NODES`, then `L ID VARIABLE` and `I ID LEFT RIGHT`, children first."""

from kcomp.base import files
from kcomp.base.errors import FormatError
from kcomp.base.files import Line
from kcomp.base.output import write_text
from kcomp.cnf._clauses import MAX_VARIABLES
from kcomp.dtree.postfix import Steps, left_children


def vtree_text(steps: Steps) -> str:
    """As in that package, a node's id is its place from left to right."""
    lefts, lines = left_children(steps), [f"vtree {len(steps)}"]
    ids, last_leaf, leaves = list[int](), list[int](), 0
    for node, variable in enumerate(steps):
        leaves += bool(variable)
        last_leaf.append(2 * leaves - 2)
        ids.append(last_leaf[node] if variable else last_leaf[lefts[node]] + 1)
        lines.append(f"L {ids[node]} {variable}" if variable else f"I {ids[node]} {ids[lefts[node]]} {ids[node - 1]}")
    return "".join(f"{line}\n" for line in lines)


def write_vtree(steps: Steps, path: files.Path) -> None:
    write_text(path, vtree_text(steps))


def is_vtree(lines: list[Line]) -> bool:
    return bool(lines) and lines[0][1][0].lower() == "vtree"


def parse_vtree(lines: list[Line], file: str) -> list[int]:
    """Its shape in postfix."""
    if not is_vtree(lines) or len(lines[0][1]) != 2:
        raise FormatError("expected the header 'vtree NODES'", file, lines[0][0] if lines else 1)
    (first, header), *body = lines
    nodes, roots, variables = dict[int, list[int]](), set[int](), set[int]()
    for line, words in body:
        if (words[0].upper(), len(words)) not in (("L", 3), ("I", 4)):
            raise FormatError("expected 'L ID VARIABLE' or 'I ID LEFT RIGHT'", file, line)
        node, *rest = files.integers(words[1:], file, line)
        if node in nodes:
            raise FormatError(f"node {node} comes twice", file, line)
        if len(rest) == 2 and (rest[0] == rest[1] or not roots.issuperset(rest)):
            raise FormatError("each child must come before its parent, and have no other", file, line)
        if len(rest) == 1 and (rest[0] in variables or not 1 <= rest[0] <= MAX_VARIABLES):
            raise FormatError(f"expected a variable from 1 to {MAX_VARIABLES:d} that no other leaf has", file, line)
        (variables.update if len(rest) == 1 else roots.difference_update)(rest)
        nodes[node] = rest
        roots.add(node)
    if (declared := files.integers(header[1:], file, first)[0]) != len(nodes):
        raise FormatError(f"the header declares {declared} nodes, and there are {len(nodes)}", file, first)
    if len(roots) > 1:
        raise FormatError(f"these nodes make {len(roots)} trees, not one", file, body[-1][0])
    steps, pending = [], list(roots)
    while pending:
        rest = nodes[pending.pop()]
        steps.append(rest[0] if len(rest) == 1 else 0)
        pending += rest if len(rest) == 2 else ()
    return steps[::-1]
