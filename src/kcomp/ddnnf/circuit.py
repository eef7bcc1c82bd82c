"""Circuits in decomposable negation normal form: their nodes, transformations and files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Self, TypeVar

from kcomp.base import files
from kcomp.base.errors import UsageError
from kcomp.base.pictures import Drawable, quoted
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain, Literals, domain_of
from kcomp.cnf.formula import CNF, with_shortcut
from kcomp.queries._nodes import LITERAL, Nodes
from kcomp.queries.compiled import Compiled, difference_under, nodes_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from kcomp.ddnnf.recipe import Recipe

_C = TypeVar("_C", bound="Circuit")
_KINDS = ("literal", "and", "or")


class Node(NamedTuple):
    """`kind` is `literal`, `and` or `or`. `label` is the literal, the variable an OR decides, or 0."""

    kind: str
    label: int
    children: tuple[int, ...]


class Circuit(Compiled, Drawable):
    """A decomposable circuit. Immutable. Made by `compile_ddnnf`, `load` or a transformation."""

    _recipe: Recipe | None = None

    def __init__(self, nodes: Nodes, domain: Domain) -> None:
        if not isinstance(nodes, Nodes) or not isinstance(domain, Domain):
            raise UsageError("a circuit comes from kcomp.compile_ddnnf or kcomp.load")
        self._nodes = nodes
        self._domain = domain

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._nodes, self._domain), self._recipe and self._recipe.stored()

    def __setstate__(self, stored: dict[str, Any]) -> None:
        from kcomp.ddnnf.recipe import restored

        self._recipe = restored(stored)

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
        return with_recipe(type(self)(self._nodes, domain), self._recipe)

    def _changed(self, name: str, numbers: Iterable[int]) -> Self:
        from kcomp.ddnnf.recipe import changed

        change, recipe = (name, list(numbers)), self._recipe
        circuit = type(self)(changed(self._nodes, *change), self._domain)
        return with_recipe(circuit, recipe and recipe._replace(changes=(*recipe.changes, change)))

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
        return self._changed("condition", dict.fromkeys(self._domain.literals(literals)))

    def smooth(self) -> Self:
        """The same function, with every variable mentioned on every branch. O(E n) at worst."""
        return self._changed("smooth", self._domain.counted)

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
        return self.smooth()._changed("minimize", self._domain.stated)

    def renumber(self) -> Self:
        """Without the projection: the shown variables become 1, 2, ... in order. O(E)."""
        number = {variable: new for new, variable in enumerate(self._domain.counted, 1)}
        return self._changed("renumber", number)._with_domain(self._domain.renumbered(number).but(shown=None))

    def save(
        self, path: files.Path, format: str | None = None, *, renumber: bool = False, decisions: bool = True
    ) -> None:
        """Write `kc`, `nnf` (c2d's) or `d4`, by `format` or else the suffix. The file is whole or absent.

        Other programs need decisions in the last two. So if the bottom-up engine won this circuit's race, a search
        compiles it again, unless `decisions` is false.
        """
        from kcomp.formats.saving import save_circuit

        save_circuit(self, path, format, renumber, decisions)


class DDNNF(Circuit):
    """A deterministic, decomposable circuit, which answers every query."""


class DNNF(Circuit):
    """A circuit that may not be deterministic. It decides consistency and entailment, but cannot count."""

    _deterministic = False


def with_recipe(circuit: _C, recipe: Recipe | None) -> _C:
    """For a circuit that has just been made."""
    if recipe:
        circuit._recipe = recipe
    return circuit


def recipe_of(circuit: Circuit) -> Recipe | None:
    return circuit._recipe


def as_circuit(compiled: Compiled) -> Circuit:
    return compiled if isinstance(compiled, Circuit) else DDNNF(nodes_of(compiled), domain_of(compiled))


def formula_of_solutions(solutions: Clauses | Nodes, formula: Callable[[Clauses], CNF]) -> CNF:
    """For a problem that makes a `formula` of clauses. That of a deterministic circuit compiles to it at once."""
    if isinstance(solutions, Clauses):
        return formula(solutions)
    return with_shortcut(DDNNF(solutions, domain_of(formula(Clauses()))).to_cnf(), lambda _: (solutions, 0))
