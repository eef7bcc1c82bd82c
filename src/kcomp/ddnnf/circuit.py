"""Circuits in decomposable negation normal form: their nodes, transformations and files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from kcomp.base import files, upward
from kcomp.base.pictures import Drawable, quoted
from kcomp.cnf.domain import Domain, Literal
from kcomp.queries._nodes import LITERAL, Nodes
from kcomp.queries.compiled import Compiled, ask

if TYPE_CHECKING:
    from numpy.typing import NDArray

_KINDS = ("literal", "and", "or")


class Node(NamedTuple):
    """`kind` is `literal`, `and` or `or`. `label` is the literal, the variable an OR decides, or 0."""

    kind: str
    label: int
    children: tuple[int, ...]


class Circuit(Compiled, Drawable):
    """A decomposable circuit. Immutable. Made by `compile_ddnnf`, `load` or a transformation."""

    def __init__(self, nodes: Nodes, domain: Domain) -> None:
        self._nodes = nodes
        self._domain = domain

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._nodes, self._domain)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.variables} variables, {self.nodes} nodes, {self.edges} edges>"

    def _view(self) -> Nodes:
        return self._nodes

    def _with_domain(self, domain: Domain) -> Self:
        return type(self)(self._nodes, domain)

    @property
    def nodes(self) -> int:
        """The number of nodes, as in the header of c2d's format."""
        return len(self._nodes)

    @property
    def edges(self) -> int:
        """The number of edges, as in the header of c2d's format."""
        return self._nodes.edges

    def walk(self) -> Iterator[Node]:
        """The nodes, children first and the root last. Children are places in this order."""
        for index in range(self.nodes):
            kind, label, children = self._nodes.node(index)
            yield Node(_KINDS[kind], label, tuple(children))

    def _picture_size(self) -> int:
        return self.nodes

    def _statements(self) -> Iterator[str]:
        for index, (kind, label, children) in enumerate(self.walk()):
            if kind == "literal":
                yield f"n{index} [label={quoted(self._domain.caption(label))}, shape=box]"
            else:
                text = kind if children else "true" if kind == "and" else "false"
                colour = "lightblue" if kind == "or" else "gray92"
                yield f"n{index} [label={quoted(text)}, style=filled, fillcolor={colour}]"
            yield from (f"n{index} -> n{child}" for child in children)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """NumPy copies: `kind` (0 literal, 1 and, 2 or), `label`, and `children[start[i]:start[i + 1]]`."""
        import numpy as np

        kind, code, start, children = (
            np.frombuffer(data, dtype).copy()
            for data, dtype in zip(self._nodes.buffers(), ("u1", "i4", "i4", "i4"), strict=True)
        )
        label = np.where(kind == LITERAL, (code >> 1) * (1 - 2 * (code & 1)), code)
        return {"kind": kind, "label": label, "start": start, "children": children}

    def condition(self, literals: Iterable[Literal]) -> Self:
        """The models that agree with the literals, which stay in the circuit. O(E)."""
        question = ask(self, literals)
        return type(self)(question.conditioned(question.nodes), self._domain)

    def smooth(self) -> Self:
        """The same function, with every variable mentioned on every branch. O(E n) at worst."""
        from kcomp.queries._transform import smooth

        return type(self)(smooth(self._nodes, self._domain.counted), self._domain)

    def forget(self, variables: Iterable[Literal]) -> DNNF:
        """Quantify variables existentially, leaving them free. The result cannot count. O(E)."""
        from kcomp.queries._transform import rewrite

        images: dict[int, int] = {s * v: True for v in self._domain.variable_list(variables) for s in (1, -1)}
        return DNNF(rewrite(self._nodes, images), self._domain)

    def minimize(self) -> Self:
        """Only the models with the fewest true variables. Costs as `smooth`."""
        from kcomp.queries._numbers import Costs
        from kcomp.queries._passes import evaluate
        from kcomp.queries._transform import rewrite

        nodes = self.smooth()._nodes
        costs = Costs(nodes.largest, dict.fromkeys(self._domain.counted, 1))
        evaluate(nodes, costs, True)
        return type(self)(rewrite(nodes, costs=costs), self._domain)

    def renumber(self) -> Self:
        """Without the projection: the shown variables become 1, 2, ... in order. O(E)."""
        from kcomp.queries._transform import rewrite

        old = self._domain
        images = {s * v: s * new for new, v in enumerate(old.counted, 1) for s in (1, -1)}
        names = {images[v]: name for v, name in old.names.items() if v in images}
        weights = old.weights and {images[lit]: w for lit, w in old.weights.items() if lit in images}
        return type(self)(rewrite(self._nodes, images), Domain(len(old.counted), names, weights))

    def save(self, path: files.Path, format: str | None = None, *, renumber: bool = False) -> None:
        """Write `kc`, `nnf` (c2d's) or `d4`, by `format` or else the suffix. The file is whole or absent."""
        upward.save_circuit(self, path, format, renumber)


class DDNNF(Circuit):
    """A deterministic, decomposable circuit, which answers every query."""


class DNNF(Circuit):
    """A circuit that may not be deterministic. It decides consistency and entailment, but cannot count."""

    _deterministic = False
