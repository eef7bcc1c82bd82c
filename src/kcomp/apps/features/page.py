"""One offline page of a feature model's tree, and of what was found in it."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from html import escape
from importlib import resources
from string import Template
from typing import TYPE_CHECKING, Any, NamedTuple

from kcomp.apps.features.encoding import features_of
from kcomp.apps.features.explanation import Explainer, Reason, with_lines
from kcomp.apps.features.naming import name_of
from kcomp.base import files, limits
from kcomp.base.numerals import decimal_text, exact_text, to_decimal
from kcomp.base.output import write_text
from kcomp.cnf.domain import domain_of

if TYPE_CHECKING:
    from kcomp.solvers.pairs import Subject

_OPEN_DEPTH = 2
_LEADING_BITS = 128


class PageFacts(NamedTuple):
    """By variable. `shares` counts the configurations that have each."""

    total: int | None
    shares: dict[int, int] | None
    core: list[int]
    dead: list[int]
    false_optional: list[int]
    atomic_sets: list[list[int]]


def write_page(path: files.Path, subject: Subject, assume: list[int], findings: PageFacts) -> None:
    domain, features = domain_of(subject), features_of(subject)
    figures = {"Features": len(domain.stated), "Configurations": findings.total}
    figures |= {"Core": len(findings.core), "Dead": len(findings.dead)}
    figures |= {"False-optional": len(findings.false_optional) if features else None}
    facts = [(title, exact_text(figure)) for title, figure in figures.items() if figure is not None]
    facts += [("Assuming", ", ".join(map(domain.caption, assume)))] if assume else []
    sets = (", ".join(name_of(domain, variable) for variable in own) for own in findings.atomic_sets)
    page = Template(resources.files(__package__).joinpath("page.html").read_text()).substitute(
        title=escape(features[0].name if features else "Variables"),
        facts="".join(f"<div><dt>{title}</dt><dd>{escape(text)}</dd></div>" for title, text in facts),
        tree="\n".join(_Tree(subject, findings, _reasons(subject, assume, findings)).lines()),
        sets="\n".join(f"<li>{escape(names)}</li>" for names in sets) or "<li>None</li>",
    )
    write_text(path, page)


def _reasons(subject: Subject, assume: list[int], findings: PageFacts) -> dict[int, list[Reason]]:
    if (cnf := with_lines(subject)) is None:
        return {}
    features = features_of(subject)
    reasons: dict[int, list[Reason]] = {}
    questions = {variable: [variable] for variable in findings.dead}
    questions |= {variable: [features[variable - 1].parent, -variable] for variable in findings.false_optional}
    with Explainer(cnf) as explainer:
        if len(findings.dead) == len(domain_of(subject).stated) and not subject.is_consistent(assume):
            return dict.fromkeys(findings.dead[:1], explainer.explain(assume).reasons)
        for variable, choices in sorted(questions.items()):
            limits.current().report("explaining", len(reasons) / len(questions))
            reasons[variable] = explainer.explain([*assume, *choices]).reasons
    return reasons


class _Tree:
    def __init__(self, subject: Subject, findings: PageFacts, reasons: dict[int, list[Reason]]) -> None:
        self._domain, self._features = domain_of(subject), features_of(subject)
        self._findings, self._reasons = findings, reasons
        self._marks = {"core": {*findings.core}, "dead": {*findings.dead}, "false-optional": {*findings.false_optional}}
        self._children: dict[int, list[int]] = {0: []}
        for variable in self._domain.stated:
            parent = self._features[variable - 1].parent if variable <= len(self._features) else 0
            while parent and not self._domain.counts(parent):
                parent = self._features[parent - 1].parent
            self._children.setdefault(parent, []).append(variable)

    def lines(self) -> Iterator[str]:
        path = [iter(self._children[0])]
        while path:
            if (variable := next(path[-1], None)) is None:
                path.pop()
                yield "</ul></details></li>" if path else ""
                continue
            marks = [mark for mark, variables in self._marks.items() if variable in variables]
            start, row = f'<li class="{" ".join(["feature", *marks])}">', self._row(variable, marks)
            if variable in self._children:
                details = "<details open>" if len(path) <= _OPEN_DEPTH else "<details>"
                yield f"{start}{details}<summary>{row}</summary>{self._why(variable)}<ul>"
                path.append(iter(self._children[variable]))
            else:
                yield f"{start}{row}{self._why(variable)}</li>"

    def _row(self, variable: int, marks: list[str]) -> str:
        cells = [f'<bdi class="name">{escape(name_of(self._domain, variable))}</bdi>']
        if variable <= len(self._features):
            feature = self._features[variable - 1]
            notes = [feature.kind, *(_attribute(*item) for item in feature.attributes.items() if item[1] is not False)]
            cells.append(f'<span class="notes">{escape(" · ".join(notes))}</span>')
        cells += (f'<span class="mark {mark}">{mark}</span>' for mark in marks)
        if (total := self._findings.total) and self._findings.shares is not None:
            own = self._findings.shares[variable]
            share = f'<meter value="{own / total:.4f}"></meter><span>{_percent(own, total)}</span>'
            cells.append(f'<span class="share" title="{_rounded(own, 1, 15)} configurations">{share}</span>')
        return f'<span class="row">{" ".join(cells)}</span>'

    def _why(self, variable: int) -> str:
        if variable not in self._reasons:
            return ""
        reasons, own_file = self._reasons[variable], self._features[0].place.file if self._features else None
        items = (
            f"<li>{escape(f'{file}: ') if own_file not in (None, file) else ''}line {line}: <code>{escape(text)}</code>"
            f" <i>{escape(meaning)}</i></li>"
            for line, text, meaning, file in reasons
        )
        question = "Why it is dead" if variable in self._marks["dead"] else "Why it comes with its parent"
        body = "".join(items) or "<li>The assumptions alone say so.</li>"
        return f'<details class="why"><summary>{question}</summary><ol>{body}</ol></details>'


def _attribute(key: str, value: Any) -> str:
    if isinstance(value, dict) and "value" in value:
        return f"{_attribute(key, value['value'])} {value.get('unit', '')}".rstrip()
    if isinstance(value, Fraction | str):
        return f"{key} {value if isinstance(value, str) else decimal_text(value)}"
    return key


def _rounded(top: int, bottom: int, digits: int) -> str:
    """A quotient, from leading bits alone: a count may have thousands of digits, and each feature has one."""
    spare = [max(number.bit_length() - _LEADING_BITS, 0) for number in (top, bottom)]
    with localcontext(prec=2 * digits, Emax=MAX_EMAX, Emin=MIN_EMIN):
        quotient = Decimal(top >> spare[0]) / (bottom >> spare[1]) * Decimal(2) ** (spare[0] - spare[1])
    return decimal_text(to_decimal(quotient, digits))


def _percent(part: int, whole: int) -> str:
    """Only a dead feature shows as 0%, and only a core one as 100%."""
    text = _rounded(100 * part, whole, 3)
    return "&gt;99.9%" if text == "100" and part < whole else f"{text}%"
