"""A dtree over a formula's clauses, and its measures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kcomp.base import files
from kcomp.base.errors import UsageError
from kcomp.base.options import whole_number
from kcomp.base.pictures import Drawable, quoted
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.dtree._tree import Layout, Tree

if TYPE_CHECKING:
    import networkx


class Dtree(Drawable):
    """A full binary tree with a leaf for each clause as written (Darwiche and Hopkins, 2001).

    Node i is clause i for i below `len(cnf)`. Inner nodes follow their children; the root is last.
    The totals take near-linear time, and each set costs the size of the node's subtree.
    """

    def __init__(self, cnf: CNF, tree: Tree) -> None:
        if not isinstance(tree, Tree) or not isinstance(cnf, CNF):
            raise UsageError("a dtree comes from kcomp.build_dtree")
        self._cnf = cnf
        self._tree = tree

    def __reduce__(self) -> tuple[Any, ...]:
        return Dtree, (self._cnf, self._tree)

    def __len__(self) -> int:
        return len(self._tree)

    def __repr__(self) -> str:
        return f"<Dtree: {len(self._cnf)} clauses, width {self.width}, height {self.height}>"

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._tree.parents(), clauses_of(self._cnf))

    @cached_property
    def _tops(self) -> Sequence[int]:
        return self._layout.tops()

    @property
    def root(self) -> int | None:
        """None for a formula without clauses."""
        return len(self) - 1 if len(self) else None

    @property
    def width(self) -> int:
        """The size of the largest cluster, less 1."""
        return max(0, self._layout.largest()[0] - 1)

    @property
    def height(self) -> int:
        """The edges on the longest path from the root."""
        return self._tree.height

    @property
    def largest_cutset(self) -> int:
        return self._layout.largest()[1]

    @property
    def largest_context(self) -> int:
        return self._layout.largest()[2]

    def children(self, node: int) -> tuple[int, ...]:
        """Two nodes, or none for a leaf."""
        if not 0 <= whole_number("node", node) < len(self):
            raise UsageError(f"there is no node {node}: the dtree has {len(self)}")
        return self._tree.children(node)

    def variables(self, node: int) -> set[int]:
        """The variables of the clauses below a node."""
        found: set[int] = set()
        pending = [node]
        while pending:
            node = pending.pop()
            pending += self.children(node)
            if node < len(self._cnf):
                found.update(map(abs, clauses_of(self._cnf)[node]))
        return found

    def separator(self, node: int) -> set[int]:
        """The variables that both children share; at a leaf, the clause's."""
        return set.intersection(*map(self.variables, self.children(node) or [node]))

    def cutset(self, node: int) -> set[int]:
        """The separator less the cutsets of the ancestors."""
        return {variable for variable in self.variables(node) if self._tops[variable] == node}

    def context(self, node: int) -> set[int]:
        """The node's variables that are in the cutsets of its ancestors."""
        return {variable for variable in self.variables(node) if self._tops[variable] > node}

    def cluster(self, node: int) -> set[int]:
        """The cutset and the context together."""
        return {variable for variable in self.variables(node) if self._tops[variable] >= node}

    def group_order(self) -> list[int]:
        """The cutsets in preorder, flattened, with unused variables last: an order for an OBDD."""
        used = list(self._layout.group_order())
        return used + sorted(set(range(1, self._cnf.variables + 1)).difference(used))

    def _picture_size(self) -> int:
        return len(self)

    def _statements(self) -> Iterator[str]:
        """Inner nodes show their cutsets, and leaves their clauses."""
        for node, cutset in enumerate(cutsets_of(self)):
            children = self.children(node)
            literals = cutset if children else clauses_of(self._cnf)[node]
            text = " ".join(map(domain_of(self._cnf).caption, literals))
            yield f"n{node} [label={quoted(text)}, shape={'ellipse' if children else 'box'}]"
            yield from (f"n{node} -> n{child}" for child in children)

    def to_networkx(self) -> networkx.DiGraph:
        """Edges from parents to children. Nodes carry `cutset`, and leaves their `clause` number."""
        import networkx

        graph = networkx.DiGraph()
        for node, cutset in enumerate(cutsets_of(self)):
            graph.add_node(node, cutset=frozenset(cutset), **({} if self.children(node) else {"clause": node}))
            graph.add_edges_from((node, child) for child in self.children(node))
        return graph

    def save(self, path: files.Path) -> None:
        """Write c2d's `.dtree` format."""
        from kcomp.formats.dtree import write_dtree

        write_dtree(self, path)


def formula_of(dtree: Dtree) -> CNF:
    return dtree._cnf


def tree_of(dtree: Dtree) -> Tree:
    return dtree._tree


def cutsets_of(dtree: Dtree) -> list[list[int]]:
    cutsets: list[list[int]] = [[] for _ in range(len(dtree))]
    for variable, node in enumerate(dtree._tops):
        if node >= 0:
            cutsets[node].append(variable)
    return cutsets
