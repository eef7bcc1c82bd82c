"""CNF to OBDD: the order, the manager, and then a builder."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from kcomp.base import findings, limits, options, stats
from kcomp.base.errors import UsageError, kind_of
from kcomp.base.scheduler import Engine, Work, finished, race
from kcomp.base.watching import Watcher, watched
from kcomp.cnf.domain import Domain, Literals, domain_of
from kcomp.cnf.formula import CNF, clauses_of, hidden_variables, make_cnf
from kcomp.compile import gates
from kcomp.compile.conversion import to_obdd
from kcomp.compile.obdd_builders import Builders
from kcomp.compile.stages import instance_of
from kcomp.compile.stopping import WITHOUT_CIRCUIT, estimating, reporting
from kcomp.dtree.build import build_dtree
from kcomp.formats.opening import to_compile
from kcomp.obdd._function import over
from kcomp.obdd.manager import OBDD, OBDDManager, diagram_of_nodes, space_of, taken_in
from kcomp.obdd.orders import OrderSource, build_order, by_method, measured
from kcomp.obdd.sifting import sift_while_it_pays
from kcomp.queries.compiled import Compiled
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import simplifying

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree
    from kcomp.gates.parts import Parts


def compile_obdd(
    cnf: Any,
    order: OrderSource = options.ORDER.default,
    *,
    builder: str = options.BUILDER.default,
    dtree: Source = options.DTREE.default,
    manager: OBDDManager | None = None,
    by: str | None = options.BY.default,
    task: str | None = options.TASK.default,
    weights: Weights | None = options.WEIGHTS.default,
    project: Literals | None = options.PROJECT.default,
    seed: int = options.SEED.default,
    jobs: int | None = options.JOBS.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
    cache: int | str | None = options.CACHE.default,
    without: Iterable[str] = options.WITHOUT.default,
    progress: Watcher = False,
) -> OBDD:
    """The formula's reduced diagram, over the shown variables if there is a projection.

    A compiled form in place of `cnf` is converted.
    `order` is anything that `build_order` takes. A named order is kept, even if `manager` must be
    reordered for it. `auto` keeps a given manager's order, and otherwise picks one and sifts.
    Variables match the manager's by name if both have names, or as `by` says.
    `builder` is `top-down`, `bottom-up` or `auto`. Bottom-up works in buckets, or along `dtree` if
    one is named. The other options are those of `compile_ddnnf`, but one core does the work, and there is no
    checkpoint.
    """
    settings = Settings(seed=seed, without=without, cache=cache, jobs=jobs)
    with limits.limited(timeout, memory), watched(progress):
        if not isinstance(manager, OBDDManager | None):
            raise UsageError(f"manager must be a kcomp.OBDDManager, not {kind_of(manager)}")
        options.warn_if_given("one core builds an OBDD", (options.JOBS, None if jobs == 1 else jobs))
        if manager is None:
            options.warn_if_given("there is no manager to match variables with", (options.BY, options.BY.checked(by)))
        if not isinstance(cnf := to_compile(cnf, task, weights, project), Compiled):
            return diagram_of(cnf, order, builder, dtree, settings, manager, by)
        for_formulas = (
            (options.BUILDER, builder),
            (options.DTREE, dtree),
            (options.CACHE, cache),
            (options.WITHOUT, without),
        )
        options.warn_if_given("a compiled form is only converted", *for_formulas)
        return to_obdd(cnf, order, seed, manager, by)


def diagram_of(
    cnf: CNF,
    order: OrderSource,
    builder: str,
    source: Source,
    settings: Settings,
    manager: OBDDManager | None = None,
    by: str | None = None,
) -> OBDD:
    """A formula with helpers, or whose variables the manager numbers otherwise, is built apart and then copied."""
    domain = domain_of(cnf)
    shared = manager or OBDDManager()
    placed = space_of(shared).place(domain, by)
    tips = ["another --order", "--to ddnnf, which is often far smaller", WITHOUT_CIRCUIT, *estimating(domain)]
    with reporting(domain, tips, searches=False):
        if not (placed.moves or domain.internal):
            return _built(cnf, order, builder, source, settings, manager)
        apart = _built(cnf, order, builder, source, settings, None)
        return taken_in(shared, apart, placed, apart.order, impose=not options.ORDER.is_default(order))


def context_diagram(manager: OBDDManager, domain: Domain) -> OBDD:
    """The assignments to the domain's atoms that can occur, as a function of the manager's variables."""
    from kcomp.cnf.context import context_clauses

    space, key = space_of(manager), (domain.meaning, domain.visible)
    if space.context is None or space.context[0] != key:
        clauses = context_clauses(domain.meaning, domain.variables)
        total = max(domain.variables, clauses.largest)
        own = Domain(total, internal=set(range(1, total + 1)).difference(domain.counted))
        space.context = key, over(compile_obdd(make_cnf(clauses, own), manager=manager), None)
    context: OBDD = space.context[1]
    return context


def _built(
    cnf: CNF, order: OrderSource, builder: str, source: Source, settings: Settings, manager: OBDDManager | None
) -> OBDD:
    """Only a diagram that has its manager to itself, and no named order, is sifted."""
    if options.BUILDER.checked(builder) == "top-down" and not (isinstance(order, str) and order == "dtree"):
        options.warn_if_given("the top-down builder follows the order", (options.DTREE, source))
    dtree = None if options.DTREE.is_default(source) else build_dtree(cnf, source, seed=settings.seed)
    named = _named_order(cnf, order, dtree, settings.seed)
    sifting = manager is None and named is None
    engines = [Engine("clauses", _from_clauses(cnf, named, builder, dtree, settings, manager))]
    if manager is None and dtree is None and builder != "top-down":
        engines += gates.engines(instance_of(cnf), settings, lambda parts, _: _of_parts(parts, cnf, named), order=named)
    diagram: OBDD = finished(race(*engines))
    if sifting:
        with stats.stage("sifting"):
            sift_while_it_pays(space_of(diagram.manager).table)
    return over(diagram, domain_of(cnf))


def _from_clauses(
    cnf: CNF, named: list[int] | None, builder: str, dtree: Dtree | None, settings: Settings, shared: OBDDManager | None
) -> Work[OBDD]:
    # A diagram has no place to put merged variables back.
    formula = yield from simplifying(clauses_of(cnf), cnf.projection, {*settings.without, "equivalences"})
    manager = _arranged(shared or OBDDManager(), cnf, named, formula, settings.seed)
    if formula is None:
        return manager.false
    findings.current().nodes = manager.__len__
    if limits.current().are_set:
        own_order = [variable for variable in manager.order if variable <= cnf.variables]
        findings.current().width = min(measured(cnf, own_order)[1:])
    sifting = shared is None and named is None
    return (yield from Builders(formula, hidden_variables(cnf), dtree, manager, settings, sifting).work(builder))


def _of_parts(parts: Parts, cnf: CNF, named: list[int] | None) -> OBDD:
    from kcomp.gates.parts import whole_order

    manager = OBDDManager()
    space_of(manager).admit(domain_of(cnf), whole_order(parts) if named is None else named)
    return diagram_of_nodes(manager, gates.circuit(parts, decisions=True), None)


def _named_order(cnf: CNF, order: OrderSource, dtree: Dtree | None, seed: int) -> list[int] | None:
    """The order that the user asked for, or None for `auto`."""
    if options.ORDER.is_default(order):
        return None
    if dtree is not None and isinstance(order, str) and order == "dtree":
        return dtree.group_order()
    return build_order(cnf, order, seed=seed).variables


def _arranged(
    manager: OBDDManager, cnf: CNF, named: list[int] | None, formula: Reduced | None, seed: int
) -> OBDDManager:
    """With room for the formula. Without a named order, only the new variables are ours to place."""
    space, domain = space_of(manager), domain_of(cnf)
    if named is not None:
        space.impose(domain, named)
    elif formula is None or cnf.variables <= manager.variables:
        space.admit(domain)
    else:
        # On top, a fixed variable costs one node.
        space.admit(domain, [*map(abs, formula.fixed()), *by_method(formula.restored(), "auto", seed)])
    return manager
