"""The table of forms. A form's modules are imported only when it is used, since every command reads this table."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from kcomp.base.options import (
    BRANCHING,
    BUILDER,
    CHECKPOINT,
    DTREE,
    KEEP,
    ORDER,
    SEED,
    VTREE,
    Option,
    Options,
    given,
    warn_if_given,
)
from kcomp.cnf.domain import domain_of

if TYPE_CHECKING:
    from kcomp.cnf.formula import CNF
    from kcomp.ddnnf.circuit import Circuit
    from kcomp.formats.kc import Contents
    from kcomp.obdd.manager import OBDD
    from kcomp.sampling.circuit import SupportCircuit
    from kcomp.search.settings import Settings
    from kcomp.tdd.diagram import TDD

    AnyCompiled = Circuit | OBDD | TDD | SupportCircuit
    Widths = Callable[[], dict[str, object]]


class Form:
    """All that the commands, the files and `compare` know of one form."""

    name: str
    size: str  # what its edges are, for a report
    fields: dict[str, Option[Any]]  # the options that `compare` varies, by what its messages call them
    own_options: tuple[Option[Any], ...] = ()  # giving one of these asks for this form,
    own_formats: tuple[str, ...] = ()  # and so does writing one of these
    search_options: tuple[str, ...] = ("seed", "without", "cache")
    guided_by: Callable[[Options], object] | None = None  # gives the dtree or vtree, of a form that can be resumed

    def settings(self, option: Options) -> Settings:
        from kcomp.search.settings import Settings

        return Settings(**{name: option(name) for name in self.search_options})

    def resuming(self, cnf: CNF, option: Options) -> AbstractContextManager[None]:
        """A block for compiling and saving, which goes on from the checkpoint if there is one."""
        if self.guided_by is None or option("checkpoint") is None:
            warn_if_given("only d-DNNFs, TDDs and counts can be resumed", (CHECKPOINT, option("checkpoint")))
            return nullcontext()
        from kcomp.compile.resuming import resuming

        return resuming(option("checkpoint"), cnf, [self.name], self.guided_by(option), self.settings(option))

    def compile(self, cnf: CNF, option: Options) -> tuple[AnyCompiled, Widths]:
        """The compiled formula, and a function that measures what guided the compiler."""
        raise NotImplementedError

    def convert(self, compiled: AnyCompiled, option: Options) -> AnyCompiled:
        raise NotImplementedError

    def restore(self, contents: Contents) -> AnyCompiled:
        """From a `.kc` file."""
        raise NotImplementedError


class _Circuits(Form):
    name, fields = "ddnnf", {"the dtree": DTREE, "branching": BRANCHING}
    size = "A d-DNNF's edges are the children of its gates, with equal nodes merged and no smoothing added."
    search_options = (*Form.search_options, "engine", "decisions", "branching", "jobs", "scheduler")
    guided_by = staticmethod(lambda option: option("dtree"))

    def compile(self, cnf: CNF, option: Options) -> tuple[Circuit, Widths]:
        from kcomp.compile.ddnnf import compilation

        result = compilation(cnf, option("dtree"), self.settings(option))
        more = {"search_width": result.search_width, "engine": result.engine}
        return result.circuit, lambda: {"width": result.width(cnf, option("seed")), **more}

    def convert(self, compiled: AnyCompiled, option: Options) -> Circuit:
        from kcomp.ddnnf.circuit import as_circuit

        return as_circuit(compiled)

    def restore(self, contents: Contents) -> Circuit:
        from kcomp.ddnnf.circuit import DDNNF, with_recipe

        return with_recipe(DDNNF(contents.nodes, contents.domain), contents.recipe)


class _OrderedDiagrams(Form):
    name, fields = "obdd", {"the order": ORDER, "the builder": BUILDER}
    size = "An OBDD has two edges for each decision node, without complement edges."
    own_options, own_formats = (BUILDER, ORDER), ("dddmp", "json")

    def compile(self, cnf: CNF, option: Options) -> tuple[OBDD, Widths]:
        from kcomp.compile.obdd import diagram_of
        from kcomp.obdd.orders import measured

        def widths() -> dict[str, object]:
            _, cutwidth, pathwidth = measured(cnf, domain_of(cnf).complete_order(diagram.order))
            return {"width": min(cutwidth, pathwidth), "cutwidth": cutwidth, "pathwidth": pathwidth}

        diagram = diagram_of(cnf, option("order"), option("builder"), option("dtree"), self.settings(option))
        return diagram, widths

    def convert(self, compiled: AnyCompiled, option: Options) -> OBDD:
        from kcomp.compile.conversion import to_obdd

        return to_obdd(compiled, option("order"), SEED.default)

    def restore(self, contents: Contents) -> OBDD:
        from kcomp.obdd.manager import OBDDManager, diagram_of_nodes, space_of

        manager = OBDDManager()
        space_of(manager).admit(contents.domain, contents.order)
        return diagram_of_nodes(manager, contents.nodes, contents.domain)


class _TreeDiagrams(Form):
    name, fields, own_options = "tdd", {"the vtree": VTREE}, (VTREE,)
    size = "A TDD has two edges for each pair."
    search_options = ("seed", "without", "jobs", "engine")
    guided_by = staticmethod(lambda option: option("dtree" if VTREE.is_default(option("vtree")) else "vtree"))

    def compile(self, cnf: CNF, option: Options) -> tuple[TDD, Widths]:
        from kcomp.compile.tdd import tdd_of

        diagram = tdd_of(cnf, self.guided_by(option), self.settings(option))
        return diagram, lambda: {"pairs": diagram.pairs, "width": diagram.width}

    def convert(self, compiled: AnyCompiled, option: Options) -> TDD:
        from kcomp.compile.tdd import to_tdd

        return to_tdd(compiled, option("vtree"), self.settings(given()))

    def restore(self, contents: Contents) -> TDD:
        from kcomp.dtree.vtree import Vtree
        from kcomp.tdd.diagram import TDD

        assert contents.tree is not None
        return TDD(Vtree(contents.tree.steps, contents.tree.variables), contents.tree.levels, contents.domain)


class _SupportCircuits(Form):
    name, fields, own_options = "support", dict[str, Option[Any]](), (KEEP,)
    size = "A support circuit's edges are those of its d-DNNF, which leaves out the defined variables."
    search_options = (*Form.search_options, "engine", "jobs")

    def compile(self, cnf: CNF, option: Options) -> tuple[SupportCircuit, Widths]:
        from kcomp.compile.support import support_of

        keep = [literal for text in option("keep") for literal in domain_of(cnf).literals(text, typed=True)]
        circuit = support_of(cnf, keep, self.settings(option))
        return circuit, lambda: {"width": None, "support": len(circuit.support)}

    def convert(self, compiled: AnyCompiled, option: Options) -> SupportCircuit:
        from kcomp.sampling.circuit import SupportCircuit

        return compiled if isinstance(compiled, SupportCircuit) else self.compile(compiled.to_cnf(), option)[0]

    def restore(self, contents: Contents) -> SupportCircuit:
        from kcomp.sampling.circuit import SupportCircuit

        assert contents.recipe is not None
        return SupportCircuit(contents.nodes, contents.recipe.shown or (), contents.recipe.clauses, contents.domain)


CIRCUITS, OBDDS = _Circuits(), _OrderedDiagrams()
FORMS: dict[str, Form] = {form.name: form for form in (CIRCUITS, OBDDS, _TreeDiagrams(), _SupportCircuits())}
