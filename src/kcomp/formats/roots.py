"""Many functions of one manager in one file, with their common nodes written once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from kcomp.base import files, stats
from kcomp.base.errors import FormatError, UsageError
from kcomp.base.options import listed
from kcomp.base.output import writing
from kcomp.cnf.domain import domain_of
from kcomp.formats import dd_json, dddmp
from kcomp.formats.capacity import check_export
from kcomp.formats.exchange import Roots
from kcomp.formats.recognition import Input
from kcomp.formats.saving import DIAGRAM_FORMATS
from kcomp.obdd._function import if_then_else
from kcomp.obdd._plain import PlainDiagram
from kcomp.obdd.manager import OBDD, OBDDManager, space_of


@stats.stage("writing")
def save_roots(
    manager: OBDDManager, path: files.Path, roots: Iterable[OBDD] | Mapping[str, OBDD], format: str | None
) -> None:
    format = files.choose_format(path, format, DIAGRAM_FORMATS, "json")
    labels, functions = (
        (list(roots), list(roots.values())) if isinstance(roots, Mapping) else (None, listed("roots", roots))
    )
    if not all(function in manager for function in functions) or not all(isinstance(own, str) for own in labels or ()):
        raise UsageError("roots is a list of this manager's OBDDs, or a dict from names to them")
    for domain in {id(own): own for own in map(domain_of, functions)}.values():
        check_export(domain.but(internal=()), format)
    text = (dddmp if format == "dddmp" else dd_json).render(Roots(manager, space_of(manager).domain, functions, labels))
    with writing(path) as file:
        file.write(text.encode())


@stats.stage("reading")
def load_roots(manager: OBDDManager, path: files.Path, by: str | None) -> list[OBDD] | dict[str, OBDD]:
    if (source := Input(path)).format not in DIAGRAM_FORMATS:
        raise FormatError("expected DDDMP or dd's JSON; for one compiled form, use kcomp.load", source.name, 1)
    apart, domain, functions, labels = (dddmp if source.format == "dddmp" else dd_json).parse(source.data, source.name)
    placed = space_of(manager).place(domain, by, source.name)
    order = [placed.number[variable] for variable in apart.order]
    space_of(manager).admit(placed.second, order)
    decisions, tests = PlainDiagram([apart.true, *functions]), list(map(manager.var, order))
    built: list[Any] = [manager.false, manager.true]
    for level, low, high in decisions:
        built.append(if_then_else(tests[level], built[high], built[low]))
    functions = [built[root] for root in decisions.roots[1:]]
    return functions if labels is None else dict(zip(labels, functions, strict=True))
