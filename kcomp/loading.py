"""Opening any file that kcomp reads, recognised by its content."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from kcomp import files, limits
from kcomp.errors import FormatError, UsageError

if TYPE_CHECKING:
    from kcomp.ddnnf.circuit import Circuit
    from kcomp.obdd.diagram import OBDD
    from kcomp.obdd.manager import OBDDManager

_FIRST_LINE = re.compile(rb"^[ \t]*(?![c#\s])(.{1,80})", re.MULTILINE)
_STARTS = {rb"nnf\b": "nnf", rb"[oatf][ \t]+1[ \t]": "d4", rb"\.ver\b": "dddmp", rb"\{": "json"}


class Input:
    """A file, read once, since standard input cannot be read again. `format` is `cnf` by default."""

    def __init__(self, path: files.Path) -> None:
        self.name = files.display_name(path)
        self.data = files.read_bytes(path)
        # Either half of the signature will do, so that one damaged byte is reported as damage.
        if self.data[:3] == b"\x89KC" or self.data[3:8] == b"\r\n\x1a\n\0" or self.data in (b"\x89", b"\x89K"):
            self.format = "kc"
            return
        self.data = files.plain_text(self.data)
        first = _FIRST_LINE.search(self.data)
        self.format = next((name for start, name in _STARTS.items() if first and re.match(start, first[1])), "cnf")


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
    if source.format == "cnf":
        raise FormatError("not a compiled file; for a formula, use read_cnf and compile it", source.name, 1)
    if source.format == "kc":
        compiled = _from_kc(source, manager, trust)
    elif source.format in ("nnf", "d4"):
        from kcomp.ddnnf.nnf import checked_circuit, parse_nnf

        compiled = checked_circuit(*parse_nnf(source.data, source.name, source.format, variables), source.name, trust)
    else:
        from kcomp.obdd import dd_json, dddmp
        from kcomp.obdd.manager import OBDDManager

        parse = dddmp.parse if source.format == "dddmp" else dd_json.parse
        compiled = parse(source.data, source.name, manager or OBDDManager(), root)
    if variables is not None and variables != compiled.variables:
        try:
            compiled = compiled._with_domain(compiled._domain.with_total(variables))
        except UsageError as error:
            raise FormatError(str(error), source.name) from None
    return compiled if manager is None or getattr(compiled, "manager", None) is manager else manager.copy(compiled)


def _from_kc(source: Input, manager: OBDDManager | None, trust: bool) -> Circuit | OBDD:
    from kcomp.ddnnf import kc
    from kcomp.ddnnf.circuit import DDNNF, DNNF

    form, nodes, domain, order = kc.read(source.data, source.name)
    if form != "obdd":
        return (DDNNF if form == "ddnnf" or trust else DNNF)(nodes, domain)
    from kcomp.obdd.manager import OBDDManager

    manager = manager or OBDDManager()
    manager._admit(domain, order)
    return manager._from_nodes(nodes, domain)
