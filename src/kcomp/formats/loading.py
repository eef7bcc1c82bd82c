"""Opening any file that kcomp reads as a compiled form."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kcomp.base import files, limits
from kcomp.base.errors import FormatError, UsageError
from kcomp.cnf.domain import domain_of
from kcomp.formats.recognition import Input

if TYPE_CHECKING:
    from kcomp.ddnnf.circuit import Circuit
    from kcomp.obdd.manager import OBDD, OBDDManager


def load(
    path: files.Path,
    *,
    variables: int | None = None,
    manager: OBDDManager | None = None,
    trust: bool = False,
    root: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Circuit | OBDD:
    """Open a `.kc` file, a circuit from c2d, dsharp or d4, or a diagram in DDDMP or dd's JSON.

    `variables` gives the total, which d4's format lacks. With `manager` the result is an OBDD there.
    A circuit that cannot be shown to be deterministic is a DNNF, unless you `trust` it. `root`
    picks one of several functions in a diagram file.
    """
    with limits.limited(timeout, memory):
        return parse_compiled(Input(path), variables, manager, trust, root)


def parse_compiled(
    source: Input,
    variables: int | None = None,
    manager: OBDDManager | None = None,
    trust: bool = False,
    root: int | None = None,
) -> Circuit | OBDD:
    from kcomp.queries.compiled import with_domain

    if source.format == "cnf":
        raise FormatError("not a compiled file; for a formula, use read_cnf and compile it", source.name, 1)
    if source.format == "kc":
        compiled = _from_kc(source, manager, trust)
    elif source.format in ("nnf", "d4"):
        from kcomp.formats.nnf import checked_circuit, parse_nnf

        compiled = checked_circuit(*parse_nnf(source.data, source.name, source.format, variables), source.name, trust)
    else:
        from kcomp.formats import dd_json, dddmp
        from kcomp.obdd.manager import OBDDManager

        parse = dddmp.parse if source.format == "dddmp" else dd_json.parse
        compiled = parse(source.data, source.name, manager or OBDDManager(), root)
    if variables is not None and variables != compiled.variables:
        try:
            compiled = with_domain(compiled, domain_of(compiled).with_total(variables))
        except UsageError as error:
            raise FormatError(str(error), source.name) from None
    return compiled if manager is None or getattr(compiled, "manager", None) is manager else manager.copy(compiled)


def _from_kc(source: Input, manager: OBDDManager | None, trust: bool) -> Circuit | OBDD:
    from kcomp.ddnnf.circuit import DDNNF, DNNF
    from kcomp.formats import kc

    form, nodes, domain, order = kc.read(source.data, source.name)
    if form != "obdd":
        return (DDNNF if form == "ddnnf" or trust else DNNF)(nodes, domain)
    from kcomp.obdd.manager import OBDDManager, diagram_of_nodes, space_of

    manager = manager or OBDDManager()
    space_of(manager).admit(domain, order)
    return diagram_of_nodes(manager, nodes, domain)
