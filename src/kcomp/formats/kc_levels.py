"""A TDD within a `.kc` file: its vtree in the header, and its levels in place of nodes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from kcomp.base._poll import Poller
from kcomp.cnf.domain import Domain
from kcomp.dtree.postfix import Steps
from kcomp.tdd._level import Level
from kcomp.tdd.levels import Levels, reduced

_PAIR_BYTES = 12


class StoredTree(NamedTuple):
    """`variables` has the vtree's own total and names."""

    steps: Steps
    variables: Domain
    levels: Levels

    def header(self) -> dict[str, object]:
        sizes = None if self.levels is None else list(map(len, self.levels))
        names = sorted(self.variables.names.items())
        return {"steps": list(self.steps), "variables": self.variables.variables, "names": names, "pairs": sizes}

    def chunks(self) -> Iterator[bytes]:
        return (level.packed() for level in self.levels or ())


def parse_tree(header: dict[str, Any], payload: bytes, domain: Domain) -> StoredTree:
    """Raises ValueError, TypeError or KeyError if it is malformed."""
    steps, sizes, variables = header["steps"], header["pairs"], Domain(header["variables"], dict(header["names"]))
    leaves, depth = list(filter(None, steps)), 0
    for step in steps:
        depth += 1 if step else -1
        if type(step) is not int or not 0 <= step <= variables.variables or depth < 1:
            raise ValueError("its vtree is no tree of variables")
    if depth > 1 or len(set(leaves)) < len(leaves) or sum(map(domain.counts, leaves)) < len(domain.counted):
        raise ValueError("its vtree does not have each variable once")
    if not all(isinstance(name, str) and type(own) is int for own, name in variables.names.items()):
        raise ValueError("a name is not text")
    if _PAIR_BYTES * sum(sizes or ()) != len(payload):
        raise ValueError("wrong number of pairs")
    if sizes is None:
        return StoredTree(steps, variables, None)
    levels, widths, start = [], list[int](), 0
    for step, size in zip(steps, sizes, strict=True):
        (level := Level()).__setstate__(payload[start : (start := start + _PAIR_BYTES * size)])
        right, left = (1, 2) if step else (widths.pop(), widths.pop())
        if not level.is_in_order(left, right):
            raise ValueError("a level's pairs are not in order")
        levels.append(level)
        widths.append(level.width)
    canonical = reduced(steps, levels, Poller("reading")) or []
    if any(
        step and not domain.counts(step) and len(own) == own.width for step, own in zip(steps, canonical, strict=True)
    ):
        raise ValueError("a hidden variable occurs")
    return StoredTree(steps, variables, canonical)
