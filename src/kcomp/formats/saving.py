"""Writing a compiled form in any format."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kcomp.base import files, stats
from kcomp.base.options import switch
from kcomp.base.output import writing
from kcomp.cnf.domain import domain_of
from kcomp.ddnnf.circuit import Circuit
from kcomp.formats.capacity import check_export, has_only_gaps
from kcomp.queries.compiled import is_deterministic, nodes_of

if TYPE_CHECKING:
    from kcomp.obdd.manager import OBDD

CIRCUIT_FORMATS = ("kc", "nnf", "d4")
DIAGRAM_FORMATS = ("dddmp", "json")


@stats.stage("writing")
def save_circuit(circuit: Circuit, path: files.Path, format: str | None, renumber: bool) -> None:
    from kcomp.formats import _nnf_writer, kc

    format = files.choose_format(path, format, CIRCUIT_FORMATS, "nnf")
    circuit = circuit.renumber() if switch("renumber", renumber) else circuit
    nodes, domain = nodes_of(circuit), domain_of(circuit)
    check_export(domain, format)
    with writing(path) as file:
        if format == "kc":
            kc.write(file, "ddnnf" if is_deterministic(circuit) else "dnnf", nodes, domain)
        elif format == "nnf":
            _nnf_writer.write_c2d(nodes, domain.variables, file)
        else:
            _nnf_writer.write_d4(nodes, file)


@stats.stage("writing")
def save_diagram(diagram: OBDD, path: files.Path, format: str | None, renumber: bool) -> None:
    from kcomp.formats import dd_json, dddmp, kc
    from kcomp.obdd.manager import renumbered

    format = files.choose_format(path, format, CIRCUIT_FORMATS + DIAGRAM_FORMATS, "dddmp")
    if format in ("nnf", "d4"):
        return save_circuit(diagram.to_ddnnf(), path, format, renumber)
    if switch("renumber", renumber) or (format != "kc" and has_only_gaps(domain_of(diagram))):
        diagram = renumbered(diagram)
    check_export(domain_of(diagram), format)
    with writing(path) as file:
        if format == "kc":
            kc.write(file, "obdd", nodes_of(diagram.to_ddnnf()), domain_of(diagram), diagram.order)
        else:
            file.write((dddmp if format == "dddmp" else dd_json).render(diagram).encode())
