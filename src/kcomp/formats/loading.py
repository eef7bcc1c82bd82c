"""Opening any file that kcomp reads as a compiled form."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kcomp.base import files, limits, options, stats
from kcomp.base.errors import FormatError, UsageError, kind_of, warn
from kcomp.cnf.domain import domain_of
from kcomp.formats.recognition import Input

if TYPE_CHECKING:
    from kcomp.compile.forms import AnyCompiled
    from kcomp.obdd.manager import OBDDManager


def load(
    path: files.Path,
    *,
    variables: int | None = None,
    manager: OBDDManager | None = None,
    by: str | None = None,
    trust: bool = False,
    root: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> AnyCompiled:
    """Open a `.kc` file, a circuit from c2d, dsharp or d4, or a diagram in DDDMP or dd's JSON.

    `variables` gives the total, which d4's format lacks. With `manager` the result is an OBDD there,
    whose variables match by name if both have names, or as `by` says.
    A circuit that cannot be shown to be deterministic is a DNNF, unless you `trust` it. `root`
    picks one of several functions in a diagram file.
    """
    if manager is None:
        options.warn_if_given("there is no manager to match variables with", (options.BY, options.BY.checked(by)))
    elif not hasattr(manager, "from_dd"):
        raise UsageError(f"manager must be a kcomp.OBDDManager, not {kind_of(manager)}")
    with limits.limited(timeout, memory):
        compiled = parse_compiled(Input(path), variables, options.switch("trust", trust), root)
        return compiled if manager is None else manager.copy(compiled, by=by)


@stats.stage("reading")
def parse_compiled(
    source: Input, variables: int | None = None, trust: bool = False, root: int | None = None
) -> AnyCompiled:
    from kcomp.queries.compiled import with_domain

    if source.format == "cnf":
        raise FormatError("not a compiled file; for a formula, use read_cnf and compile it", source.name, 1)
    if root is not None and options.whole_number("root", root) != 0 and source.format not in ("dddmp", "json"):
        warn(f"--root (root=) has no effect: {source.name} holds one function")
    if source.format == "kc":
        compiled = _from_kc(source, trust)
    elif source.format in ("nnf", "d4"):
        from kcomp.formats.nnf import checked_circuit, parse_nnf

        compiled = checked_circuit(*parse_nnf(source.data, source.name, source.format, variables), source.name, trust)
    else:
        from kcomp.cnf.earlier import unmarked_meaning
        from kcomp.formats import dd_json, dddmp
        from kcomp.formats.exchange import one_of_roots

        roots = (dddmp if source.format == "dddmp" else dd_json).parse(source.data, source.name)
        listed_at = source.data.find(b".rootids" if source.format == "dddmp" else b'"roots"')
        compiled = one_of_roots(roots, root, source.name, source.data.count(b"\n", 0, max(listed_at, 0)) + 1)
        if meaning := unmarked_meaning(domain_of(compiled).names, None):
            compiled = with_domain(compiled, domain_of(compiled).but(meaning=meaning))
    if variables is not None and options.whole_number("variables", variables) != compiled.variables:
        try:
            compiled = with_domain(compiled, domain_of(compiled).with_total(variables))
        except UsageError as error:
            raise FormatError(str(error), source.name) from None
    return compiled


def _from_kc(source: Input, trust: bool) -> AnyCompiled:
    from kcomp.compile.forms import CIRCUITS, FORMS
    from kcomp.ddnnf.circuit import DNNF
    from kcomp.formats import kc

    contents = kc.read(source.data, source.name, [*FORMS, "dnnf"])
    if contents.form not in FORMS and not trust:
        return DNNF(contents.nodes, contents.domain)
    return FORMS.get(contents.form, CIRCUITS).restore(contents)
