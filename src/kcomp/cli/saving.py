"""Writing a command's compiled form, and refusing before the work what cannot be written."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kcomp.base import files
from kcomp.base.errors import UsageError, warn
from kcomp.base.output import check_writable
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import HasDomain, domain_of
from kcomp.cnf.formula import CNF
from kcomp.ddnnf.circuit import Circuit, as_circuit, recipe_of
from kcomp.formats.capacity import check_count, has_only_gaps
from kcomp.formats.saving import CIRCUIT_FORMATS, DIAGRAM_FORMATS

if TYPE_CHECKING:
    from kcomp.compile.forms import AnyCompiled

FORMATS = (*CIRCUIT_FORMATS, *DIAGRAM_FORMATS, "cnf")


def checked_format(subject: HasDomain, path: str, arguments: Arguments, *more: str) -> str:
    format = files.choose_format(path, arguments.format, (*FORMATS, *more), "nnf")
    if format not in ("kc", "cnf") and (arguments.peek("to") == "support" or arguments.peek("keep")):
        raise UsageError(f"the {format} format cannot hold a circuit over the support; write .kc")
    domain = domain_of(subject).without_helpers()
    if format not in ("cnf", *more):
        check_count(domain, format, arguments.renumber or (format in DIAGRAM_FORMATS and has_only_gaps(domain)))
    elif format == "cnf" and isinstance(subject, CNF):
        warn(
            f"{path} will encode the compiled form, with a helper variable for each gate; it is no copy of the clauses"
        )
    check_writable(path)
    return format


def save(compiled: AnyCompiled, path: str, format: str, arguments: Arguments) -> None:
    if isinstance(compiled, Circuit) and format in ("nnf", "d4") and recipe_of(compiled):
        return compiled.save(path, format, renumber=arguments.renumber, decisions=arguments.engine != "bottom-up")
    if format != "cnf":
        return compiled.save(path, format, renumber=arguments.renumber)
    (as_circuit(compiled).renumber() if arguments.renumber else compiled).to_cnf().save(path)


def size_facts(compiled: AnyCompiled) -> dict[str, object]:
    return {
        "representation": type(compiled).__name__.lower().removesuffix("circuit"),
        "task": compiled.task,
        "variables": compiled.variables,
        "nodes": compiled.nodes,
        "edges": compiled.edges,
    }
