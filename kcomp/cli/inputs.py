"""From a command's file and options to a formula or a compiled form."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from kcomp import files
from kcomp.cnf.domain import HasDomain
from kcomp.cnf.formula import CNF, parse_cnf, with_task
from kcomp.errors import FormatError, UsageError
from kcomp.loading import Input, parse_compiled

if TYPE_CHECKING:
    from kcomp.compile.settings import Settings
    from kcomp.ddnnf.circuit import Circuit
    from kcomp.obdd.diagram import OBDD

    Form = Circuit | OBDD


def formula(source: Input, arguments: Namespace) -> CNF:
    if source.format != "cnf":
        raise FormatError("this is a compiled file, and a CNF is needed here", source.name, 1)
    cnf = parse_cnf(source.data, source.name, arguments.task)
    source.data = b""
    if arguments.variables is not None:
        cnf = CNF._of(cnf._clauses, cnf._domain.with_total(arguments.variables))
    return with_task(cnf, arguments.task, arguments.weights, arguments.project)


def read(arguments: Namespace, path: str | None = None) -> CNF | Form:
    """The file as it is, set to the task that the options ask for."""
    source = Input(path or arguments.file)
    if source.format == "cnf":
        return formula(source, arguments)
    from kcomp.ddnnf.question import retask

    loaded = parse_compiled(source, arguments.variables, trust=arguments.trust, root=arguments.root)
    if arguments.project is not None:
        asked = set(loaded._domain.with_shown(None).variable_list(arguments.project))
        if asked != set(loaded._domain.counted):
            raise UsageError(f"{source.name} is compiled already; --project needs the CNF")
    return loaded._with_domain(retask(loaded._domain, arguments.task, arguments.weights))


def settings(arguments: Namespace) -> Settings:
    from kcomp.compile.settings import Settings

    return Settings(
        arguments.branching, arguments.seed, arguments.without, arguments.cache, arguments.jobs, arguments.scheduler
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
    from kcomp.obdd.diagram import OBDD

    if form == "obdd":
        return to_obdd(subject, arguments.order, arguments.seed)
    return subject.to_ddnnf() if isinstance(subject, OBDD) else subject


def assumptions(subject: HasDomain, arguments: Namespace) -> list[int]:
    return [literal for text in arguments.assume for literal in subject._domain.literals(text)]


def query(arguments: Namespace) -> tuple[Form, list[int]]:
    """The compiled form and the assumptions, which are checked before any long work."""
    subject = read(arguments)
    assume = assumptions(subject, arguments)
    return compiled(subject, arguments), assume
