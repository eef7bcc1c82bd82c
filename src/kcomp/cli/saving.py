"""Writing a command's compiled form, and refusing before the work what cannot be written."""

from __future__ import annotations

import errno
import os
from argparse import Namespace
from typing import TYPE_CHECKING

from kcomp.base import files
from kcomp.cnf.domain import HasDomain, domain_of
from kcomp.ddnnf.circuit import Circuit
from kcomp.formats.capacity import check_projection
from kcomp.formats.saving import CIRCUIT_FORMATS, DIAGRAM_FORMATS

if TYPE_CHECKING:
    from kcomp.cli.inputs import Form

_FORMATS = (*CIRCUIT_FORMATS, *DIAGRAM_FORMATS, "cnf")


def checked_format(subject: HasDomain, path: str, arguments: Namespace) -> str:
    format = files.choose_format(path, arguments.format, _FORMATS, "nnf")
    if format != "cnf" and not arguments.renumber:
        check_projection(domain_of(subject), format)
    if path != "-" and not os.path.isdir(os.path.dirname(path) or "."):
        raise FileNotFoundError(errno.ENOENT, "No such directory", os.path.dirname(path))
    return format


def save(compiled: Form, path: str, format: str, arguments: Namespace) -> None:
    if format != "cnf":
        return compiled.save(path, format, renumber=arguments.renumber)
    circuit = compiled if isinstance(compiled, Circuit) else compiled.to_ddnnf()
    (circuit.renumber() if arguments.renumber else circuit).to_cnf().save(path)


def size_facts(compiled: Form) -> dict[str, object]:
    return {
        "representation": type(compiled).__name__.lower(),
        "task": compiled.task,
        "variables": compiled.variables,
        "nodes": compiled.nodes,
        "edges": compiled.edges,
    }
