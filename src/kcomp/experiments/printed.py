"""The answer in what a counter or a solver prints."""

import re
from decimal import Decimal, localcontext
from typing import Any

from kcomp.base.errors import KcompError
from kcomp.base.numerals import decimal_text, exact_text
from kcomp.cnf.domain import Domain
from kcomp.queries.weighted import WIDE

_NUMBER = r"(?P<top>[-+]?(?:[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,9})?|inf|nan))(?:/(?P<bottom>[1-9][0-9]*))?"
# The competition's lines since 2021, those before, sharpSAT's, a last line that is only a number, and a logarithm.
_COUNTS = (
    rf"^c [so] (?P<claim>exact|approx\S*) (?P<precision>\S+) (?P<notation>\S+) {_NUMBER} *$",
    rf"^s (?:p?w?mc )?{_NUMBER} *$",
    rf"^# solutions *\n{_NUMBER} *$",
    rf"^ *{_NUMBER}\s*\Z",
    rf"^c s (?P<notation>(?:neg)?log10)-(?P<claim>estimate) {_NUMBER} *$",
)
_FEWEST_DIGITS = 6  # C prints that many by default, and drops the zeros at their end
_LEAST_ERROR = 1e-9  # of any sum in floating point
_MOST_LOG10 = 10**15


def printed_satisfiable(text: str) -> bool | None:
    if re.search(r"(?m)^(s UNSATISFIABLE|Theory is unsat)", text):
        return False
    return True if re.search(r"(?m)^s SATISFIABLE", text) else None


def printed_count(text: str, domain: Domain) -> dict[str, Any]:
    """The columns `count`, `estimated` and `count_error` of a row, or nothing. The count includes the multiplier."""
    found = next((own[-1] for line in _COUNTS if (own := list(re.finditer(line, text, re.MULTILINE)))), None)
    if found is None:
        return {}
    fields = {"claim": "exact", "precision": "arb", "notation": ""} | found.groupdict()
    top, notation, multiplier = Decimal(found["top"]), fields["notation"], domain.multiplier
    is_logarithm, estimated = notation.endswith("log10"), fields["claim"] != "exact"
    if top.is_nan() or (top >= _MOST_LOG10 if is_logarithm else top.is_infinite()):
        raise KcompError(f"printed {found['top'][:40]} for the count")
    is_whole = found["top"].lstrip("+-").isdigit() and fields["precision"] == "arb" and not is_logarithm
    if is_whole and not found["bottom"] and domain.weights is None and isinstance(multiplier, int):
        return {"count": exact_text(int(top) * multiplier), "estimated": estimated}
    with localcontext(WIDE):
        error = Decimal(0) if is_whole else Decimal(10) ** (1 - max(len(top.as_tuple().digits), _FEWEST_DIGITS))
        if is_logarithm:
            error *= Decimal(10).ln() * (abs(top) if top.is_finite() else 0)
            top = (-1 if notation.startswith("neg") else 1) * 10**top
        count = top * multiplier.numerator / Decimal(found["bottom"] or 1) / multiplier.denominator
        return {"count": decimal_text(count), "estimated": estimated, "count_error": max(float(error), _LEAST_ERROR)}
