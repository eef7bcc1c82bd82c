"""From a command's file and options to a formula or a compiled form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from kcomp.base import files
from kcomp.base.errors import FormatError, LimitError, UsageError
from kcomp.base.options import BRANCHING, BUILDER, DTREE, ORDER, SEED
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import Domain, HasDomain, domain_of
from kcomp.cnf.formula import CNF, with_task, with_units
from kcomp.cnf.task import task_named
from kcomp.formats.reading import encoded, parse_problem
from kcomp.formats.recognition import Input

if TYPE_CHECKING:
    from kcomp.cnf.problem import Problem
    from kcomp.cnf.weights import Weights
    from kcomp.compile.settings import Settings
    from kcomp.ddnnf.circuit import Circuit
    from kcomp.obdd.manager import OBDD
    from kcomp.queries._nodes import Nodes

    Form = Circuit | OBDD


def literals(domain: Domain, texts: Iterable[str]) -> list[int]:
    """Those of a flag that may be repeated."""
    return [literal for text in texts for literal in domain.literals(text, typed=True)]


def variables(domain: Domain, texts: Iterable[str]) -> list[int]:
    return domain.variable_list(literals(domain, texts))


def _weights(domain: Domain, arguments: Arguments, weighed: bool) -> Weights | None:
    if not weighed or arguments.weights is None:
        return None
    from kcomp.formats.weights_file import read_weights

    return read_weights(arguments.weights, domain)


def problem(source: Input, arguments: Arguments, quoting: bool = False, first: bool = True) -> CNF | Problem:
    """As the file has it, before any encoding. Of several formulas, --maxsat is for the `first`."""
    if source.format != "cnf":
        raise FormatError("this is a compiled file, and a CNF is needed here", source.name, 1)

    def widened(domain: Domain) -> Domain:
        return domain if arguments.variables is None else domain.with_total(arguments.variables)

    def option(name: str) -> object:
        return getattr(arguments, name) if first or name != "maxsat" else None

    data, source.data = source.data, b""
    return parse_problem(data, source.name, task_named(arguments.task), widened, quoting, option)


def formula(source: Input, arguments: Arguments, weighed: bool = True, projected: bool = True) -> CNF:
    """Unless `weighed` and `projected`, the command's answer does not depend on those options."""
    return tasked(encoded(problem(source, arguments)), arguments, weighed, projected)


def tasked(cnf: CNF, arguments: Arguments, weighed: bool = True, projected: bool = True) -> CNF:
    domain = domain_of(cnf)
    shown = variables(domain.unhidden(), arguments.project) if projected and arguments.project is not None else None
    if shown is not None and not weighed and domain.parameters:
        return with_task(cnf, "pmc", None, shown)
    return with_task(cnf, arguments.task, _weights(domain, arguments, weighed), shown)


def retasked(domain: Domain, nodes: Nodes, name: str, arguments: Arguments, weighed: bool = True) -> Domain:
    """The domain of a compiled file under the options. It can hide only variables that it leaves free."""
    from kcomp.queries.question import retask

    if arguments.project is not None:
        shown = set(variables(domain.unhidden(), arguments.project))
        if not nodes.support() <= shown <= set(domain.counted):
            raise UsageError(f"{name} is compiled already; --project needs the CNF")
        domain = domain.but(shown=shown)
    return retask(domain, task_named(arguments.task), _weights(domain, arguments, weighed))


def read(
    arguments: Arguments,
    path: str | None = None,
    *,
    weighed: bool = True,
    projected: bool = True,
    quoting: bool = False,
) -> CNF | Form:
    """The file as it is, set to the task that the options ask for. With `quoting`, it knows its lines."""
    source = Input(arguments.file if path is None else path)
    if source.format != "cnf":
        return _loaded(source, arguments, weighed)
    subject = problem(source, arguments, quoting, first=path in (None, arguments.file))
    return tasked(encoded(subject), arguments, weighed, projected)


def unencoded(arguments: Arguments, weighed: bool = True, projected: bool = True) -> CNF | Form | Problem:
    """As `read`, but a richer problem stays what it is."""
    if (source := Input(arguments.file)).format != "cnf":
        return _loaded(source, arguments, weighed)
    subject = problem(source, arguments)
    return tasked(subject, arguments, weighed, projected) if isinstance(subject, CNF) else subject


def _loaded(source: Input, arguments: Arguments, weighed: bool) -> Form:
    from kcomp.formats.loading import parse_compiled
    from kcomp.queries.compiled import nodes_of, with_domain

    loaded = parse_compiled(source, arguments.variables, arguments.trust, arguments.root)
    if arguments.project is arguments.task is arguments.peek("weights") is None:
        return loaded
    return with_domain(loaded, retasked(domain_of(loaded), nodes_of(loaded), source.name, arguments, weighed))


def settings(arguments: Arguments, for_obdd: bool = False) -> Settings:
    from kcomp.compile.settings import Settings

    names = ["seed", "without", "cache"] if for_obdd else ["seed", "without", "cache", "branching", "jobs", "scheduler"]
    return Settings(**{name: getattr(arguments, name) for name in names})


def target(arguments: Arguments, output: str | None = None) -> str | None:
    """The form that the options ask for, outright or by implication."""
    format = output and (arguments.format or files.suffix(output))
    named = not (BUILDER.is_default(arguments.peek("builder")) and ORDER.is_default(arguments.peek("order")))
    if not named:
        arguments.accept("builder", "order")
    for_obdd = named or format in ("dddmp", "json")
    if for_obdd and arguments.to == "ddnnf":
        raise UsageError("--builder, --order and the dddmp and json formats are for OBDDs, not --to ddnnf")
    form: str | None = "obdd" if for_obdd else arguments.to
    return form


def _compile_obdd(cnf: CNF, arguments: Arguments) -> OBDD:
    from kcomp.compile.obdd import diagram_of

    return diagram_of(cnf, arguments.order, arguments.builder, arguments.dtree, settings(arguments, True))


def _compile(cnf: CNF, form: str | None, arguments: Arguments) -> Form:
    if form == "obdd":
        return _compile_obdd(cnf, arguments)
    from kcomp.compile.ddnnf import compilation

    return compilation(cnf, arguments.dtree, settings(arguments)).circuit


def compiled(subject: CNF | Form, arguments: Arguments, output: str | None = None) -> Form:
    """Compile a formula, or convert a compiled form if the options ask for the other."""
    form = target(arguments, output)
    if isinstance(subject, CNF):
        try:
            return _compile(subject, form, arguments)
        except LimitError as error:
            if error.upper is not None and (arguments.peek("assume") or arguments.peek("assumptions")):
                # What was found is about the whole formula, of whose models any may disagree.
                error.satisfiable, error.lower, error.upper = None, min(error.lower, 0), max(error.upper, 0)
            raise
    if form is None:
        return subject
    from kcomp.compile.conversion import to_obdd
    from kcomp.obdd.manager import OBDD

    if form == "obdd":
        return to_obdd(subject, arguments.order, SEED.default)
    return subject.to_ddnnf() if isinstance(subject, OBDD) else subject


def diagram(subject: CNF | Form, assume: list[int], arguments: Arguments) -> OBDD:
    """For what only an OBDD can answer. The assumptions are conjoined."""
    from kcomp.compile.conversion import to_obdd
    from kcomp.obdd.manager import OBDD

    if target(arguments) == "ddnnf":
        raise UsageError("this needs an OBDD, not --to ddnnf")
    if isinstance(subject, CNF):
        return _compile_obdd(with_units(subject, assume), arguments)
    if not (isinstance(subject, OBDD) and ORDER.is_default(arguments.order)):
        subject = to_obdd(subject, arguments.order, SEED.default)
    return subject.condition(assume)


def assumptions(subject: HasDomain, arguments: Arguments) -> list[int]:
    return literals(domain_of(subject), arguments.assume)


def wants_circuit(arguments: Arguments) -> bool:
    """Whether the options say what to compile, or how."""
    as_usual = DTREE.is_default(arguments.peek("dtree")) and BRANCHING.is_default(arguments.peek("branching"))
    return target(arguments) is not None or not as_usual


def question(arguments: Arguments) -> tuple[CNF | Form, list[int]]:
    """As `query`, for what SAT calls can answer: a CNF stays as it is, unless the options ask for a circuit."""
    subject = read(arguments, weighed=False)
    assume = assumptions(subject, arguments)
    return compiled(subject, arguments) if wants_circuit(arguments) else subject, assume


def query(arguments: Arguments, weighed: bool = True) -> tuple[Form, list[int]]:
    """The compiled form and the assumptions, which are checked before any long work."""
    subject = read(arguments, weighed=weighed)
    assume = assumptions(subject, arguments)
    return compiled(subject, arguments), assume
