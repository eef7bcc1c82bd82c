"""Circuits in decomposable negation normal form: their nodes, transformations and files."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Self

from kcomp.base import files
from kcomp.base.errors import UsageError
from kcomp.base.pictures import Drawable, quoted
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain, Literals, domain_of
from kcomp.cnf.formula import CNF, with_shortcut
from kcomp.queries._nodes import LITERAL, Nodes
from kcomp.queries.compiled import Compiled, ask, difference_under, nodes_of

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
        if not isinstance(nodes, Nodes) or not isinstance(domain, Domain):
            raise UsageError("a circuit comes from kcomp.compile_ddnnf or kcomp.load")
        self._nodes = nodes
        self._domain = domain

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._nodes, self._domain)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.variables} variables, {self.nodes} nodes, {self.edges} edges>"

    def __bool__(self) -> bool:
        """Whether there is a model."""
        return self.is_consistent()

    def __eq__(self, other: object) -> bool:
        """Whether both give the same answers: the same variables, models, weights and multiplier."""
        if not isinstance(other, Compiled):
            return NotImplemented
        from kcomp.cnf.alignment import disagreement, line_up

        alignment = line_up(self._domain, domain_of(other), quiet=True)
        return self is other or not (
            disagreement(alignment) or difference_under(self, other, alignment, ()) is not None
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Of what no renumbering changes, and any circuit can tell."""
        return hash((len(self._domain.counted), self.min_cardinality()))

    def _refuse_to_combine(self, *_: object) -> NoReturn:
        raise UsageError("circuits have only |: combine OBDDs, from kcomp.compile_obdd(circuit, manager=...)")

    __and__ = __xor__ = __invert__ = __rand__ = __ror__ = __rxor__ = _refuse_to_combine

    def __or__(self, other: Any) -> Circuit:
        """As `kcomp.disjoin`."""
        from kcomp.compile.disjunction import disjoin

        return disjoin(self, other)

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

    def condition(self, literals: Literals) -> Self:
        """The models that agree with the literals, which stay in the circuit. O(E)."""
        question = ask(self, literals)
        return type(self)(question.conditioned(question.nodes), self._domain)

    def smooth(self) -> Self:
        """The same function, with every variable mentioned on every branch. O(E n) at worst."""
        from kcomp.queries._transform import smooth

        return type(self)(smooth(self._nodes, self._domain.counted), self._domain)

    def forget(self, variables: Literals) -> DNNF:
        """Quantify variables existentially, leaving them free. The result cannot count. O(E)."""
        from kcomp.queries._transform import rewrite

        forgotten, meaning = self._domain.variable_list(variables), self._domain.meaning
        if meaning and not meaning.variables().isdisjoint(forgotten):
            raise UsageError(
                f"cannot leave free a variable of this {meaning.theory} problem, as not all its values can occur: "
                "compile the formula with --project (project=)"
            )
        images: dict[int, int] = {sign * variable: True for variable in forgotten for sign in (1, -1)}
        return DNNF(rewrite(self._nodes, images), self._domain)

    def minimize(self) -> Self:
        """Only the models with the fewest true variables. Costs as `smooth`."""
        from kcomp.queries._numbers import Costs
        from kcomp.queries._passes import evaluate
        from kcomp.queries._transform import rewrite

        nodes = self.smooth()._nodes
        costs = Costs(nodes.largest, dict.fromkeys(self._domain.stated, 1))
        evaluate(nodes, costs, True)
        return type(self)(rewrite(nodes, costs=costs), self._domain)

    def renumber(self) -> Self:
        """Without the projection: the shown variables become 1, 2, ... in order. O(E)."""
        from kcomp.queries._transform import rewrite

        number = {variable: new for new, variable in enumerate(self._domain.counted, 1)}
        images = {sign * old: sign * new for old, new in number.items() for sign in (1, -1)}
        return type(self)(rewrite(self._nodes, images), self._domain.renumbered(number).but(shown=None))

    def save(self, path: files.Path, format: str | None = None, *, renumber: bool = False) -> None:
        """Write `kc`, `nnf` (c2d's) or `d4`, by `format` or else the suffix. The file is whole or absent."""
        from kcomp.formats.saving import save_circuit

        save_circuit(self, path, format, renumber)


class DDNNF(Circuit):
    """A deterministic, decomposable circuit, which answers every query."""


class DNNF(Circuit):
    """A circuit that may not be deterministic. It decides consistency and entailment, but cannot count."""

    _deterministic = False


def as_circuit(compiled: Compiled) -> Circuit:
    return compiled if isinstance(compiled, Circuit) else DDNNF(nodes_of(compiled), domain_of(compiled))


def formula_of_solutions(solutions: Clauses | Nodes, formula: Callable[[Clauses], CNF]) -> CNF:
    """For a problem that makes a `formula` of clauses. That of a deterministic circuit compiles to it at once."""
    if isinstance(solutions, Clauses):
        return formula(solutions)
    return with_shortcut(DDNNF(solutions, domain_of(formula(Clauses()))).to_cnf(), lambda _: (solutions, 0))
