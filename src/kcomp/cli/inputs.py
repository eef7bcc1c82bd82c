"""From a command's file and options to a formula or a compiled form."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError
from kcomp.cnf.domain import HasDomain, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf, with_task
from kcomp.cnf.task import task_named
from kcomp.formats.dimacs import parse_cnf
from kcomp.formats.loading import parse_compiled
from kcomp.formats.recognition import Input

if TYPE_CHECKING:
    from kcomp.compile.settings import Settings
    from kcomp.ddnnf.circuit import Circuit
    from kcomp.obdd.manager import OBDD

    Form = Circuit | OBDD


def formula(source: Input, arguments: Namespace) -> CNF:
    if source.format != "cnf":
        raise FormatError("this is a compiled file, and a CNF is needed here", source.name, 1)
    cnf = parse_cnf(source.data, source.name, task_named(arguments.task))
    source.data = b""
    if arguments.variables is not None:
        cnf = make_cnf(clauses_of(cnf), domain_of(cnf).with_total(arguments.variables))
    return with_task(cnf, arguments.task, arguments.weights, arguments.project)


def read(arguments: Namespace, path: str | None = None) -> CNF | Form:
    """The file as it is, set to the task that the options ask for."""
    source = Input(path or arguments.file)
    if source.format == "cnf":
        return formula(source, arguments)
    from kcomp.queries.compiled import with_domain
    from kcomp.queries.question import retask

    loaded = parse_compiled(source, arguments.variables, trust=arguments.trust, root=arguments.root)
    if arguments.project is not None:
        asked = set(domain_of(loaded).with_shown(None).variable_list(arguments.project))
        if asked != set(domain_of(loaded).counted):
            raise UsageError(f"{source.name} is compiled already; --project needs the CNF")
    return with_domain(loaded, retask(domain_of(loaded), task_named(arguments.task), arguments.weights))


def settings(arguments: Namespace) -> Settings:
    from kcomp.compile.settings import Settings

    return Settings(
        branching=arguments.branching,
        seed=arguments.seed,
        without=arguments.without,
        cache=arguments.cache,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )


def target(arguments: Namespace, output: str | None = None) -> str | None:
    """The form that the options ask for, outright or by implication."""
    format = output and (arguments.format or files.suffix(output))
    for_obdd = (arguments.builder, arguments.order) != ("auto", "auto") or format in ("dddmp", "json")
    if for_obdd and arguments.to == "ddnnf":
        raise UsageError("--builder, --order and the dddmp and json formats are for OBDDs, not --to ddnnf")
    form: str | None = "obdd" if for_obdd else arguments.to
    return form


def compiled(subject: CNF | Form, arguments: Namespace, output: str | None = None) -> Form:
    """Compile a formula, or convert a compiled form if the options ask for the other."""
    form = target(arguments, output)
    if isinstance(subject, CNF):
        if form == "obdd":
            from kcomp.compile.obdd import diagram_of

            return diagram_of(subject, arguments.order, arguments.builder, arguments.dtree, None, settings(arguments))
        from kcomp.compile.ddnnf import compilation

        return compilation(subject, arguments.dtree, settings(arguments)).circuit
    if form is None:
        return subject
    from kcomp.compile.conversion import to_obdd
    from kcomp.obdd.manager import OBDD

    if form == "obdd":
        return to_obdd(subject, arguments.order, arguments.seed)
    return subject.to_ddnnf() if isinstance(subject, OBDD) else subject


def assumptions(subject: HasDomain, arguments: Namespace) -> list[int]:
    return [literal for text in arguments.assume for literal in domain_of(subject).literals(text)]


def query(arguments: Namespace) -> tuple[Form, list[int]]:
    """The compiled form and the assumptions, which are checked before any long work."""
    subject = read(arguments)
    assume = assumptions(subject, arguments)
    return compiled(subject, arguments), assume
