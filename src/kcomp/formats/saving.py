"""Writing a compiled form in any format."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kcomp.base import files, stats
from kcomp.base.errors import UsageError
from kcomp.base.options import switch
from kcomp.base.output import check_writable, writing
from kcomp.cnf.domain import domain_of
from kcomp.ddnnf.circuit import Circuit, recipe_of
from kcomp.formats.capacity import check_export, has_only_gaps
from kcomp.queries.compiled import is_deterministic, nodes_of

if TYPE_CHECKING:
    from kcomp.obdd.manager import OBDD
    from kcomp.sampling.circuit import SupportCircuit
    from kcomp.tdd.diagram import TDD

CIRCUIT_FORMATS = ("kc", "nnf", "d4")
DIAGRAM_FORMATS = ("dddmp", "json")


@stats.stage("writing")
def save_circuit(
    circuit: Circuit, path: files.Path, format: str | None, renumber: bool, decisions: bool = True
) -> None:
    from kcomp.formats import _nnf_writer, kc

    format = files.choose_format(path, format, CIRCUIT_FORMATS, "nnf")
    circuit = circuit.renumber() if switch("renumber", renumber) else circuit
    check_export(domain := domain_of(circuit), format)
    if switch("decisions", decisions) and format != "kc" and recipe_of(circuit):
        from kcomp.compile.ddnnf import with_decisions

        check_writable(path)
        circuit = with_decisions(circuit)
    nodes = nodes_of(circuit)
    with writing(path) as file:
        if format == "kc":
            form = "ddnnf" if is_deterministic(circuit) else "dnnf"
            kc.write(file, kc.Contents(form, nodes, domain, recipe=recipe_of(circuit)))
        elif format == "nnf":
            _nnf_writer.write_c2d(nodes, domain.variables, file)
        else:
            from kcomp.tdd._circuits import Strata, has_undecided_or

            layered = has_undecided_or(nodes) and Strata().read(nodes)
            (_nnf_writer.write_d4_gates if layered else _nnf_writer.write_d4)(nodes, file)


@stats.stage("writing")
def save_support(circuit: SupportCircuit, path: files.Path, format: str | None, renumber: bool) -> None:
    from kcomp.ddnnf.recipe import Recipe
    from kcomp.formats import kc
    from kcomp.sampling.circuit import parts_of

    if files.choose_format(path, format, (*CIRCUIT_FORMATS, *DIAGRAM_FORMATS), "kc") != "kc" or renumber:
        raise UsageError("only .kc holds a circuit over the support, and only with its own numbers")
    nodes, clauses = parts_of(circuit)
    with writing(path) as file:
        kc.write(file, kc.Contents("support", nodes, domain_of(circuit), recipe=Recipe(clauses, circuit.support)))


@stats.stage("writing")
def save_tdd(diagram: TDD, path: files.Path, format: str | None, renumber: bool) -> None:
    from kcomp.dtree.vtree import steps_of, variables_of
    from kcomp.formats import kc
    from kcomp.formats.kc_levels import StoredTree
    from kcomp.queries._store import constant
    from kcomp.tdd.diagram import levels_of, renumbered

    if files.choose_format(path, format, CIRCUIT_FORMATS, "nnf") != "kc":
        return save_circuit(diagram.to_ddnnf(), path, format, renumber)
    diagram = renumbered(diagram) if switch("renumber", renumber) else diagram
    tree = StoredTree(steps_of(diagram.vtree), variables_of(diagram.vtree), levels_of(diagram))
    with writing(path) as file:
        kc.write(file, kc.Contents("tdd", constant(False), domain_of(diagram), tree=tree))


@stats.stage("writing")
def save_diagram(diagram: OBDD, path: files.Path, format: str | None, renumber: bool) -> None:
    from kcomp.formats import dd_json, dddmp, kc
    from kcomp.formats.exchange import Roots
    from kcomp.obdd.manager import renumbered

    format = files.choose_format(path, format, CIRCUIT_FORMATS + DIAGRAM_FORMATS, "dddmp")
    if format in ("nnf", "d4"):
        return save_circuit(diagram.to_ddnnf(), path, format, renumber)
    if switch("renumber", renumber) or (format != "kc" and has_only_gaps(domain_of(diagram))):
        diagram = renumbered(diagram)
    check_export(domain_of(diagram), format)
    with writing(path) as file:
        if format == "kc":
            kc.write(file, kc.Contents("obdd", nodes_of(diagram.to_ddnnf()), domain_of(diagram), diagram.order))
        else:
            roots = Roots(diagram.manager, domain_of(diagram), [diagram])
            file.write((dddmp if format == "dddmp" else dd_json).render(roots).encode())
