"""A function's terms and clauses, as ZDDs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from kcomp.base import files, limits, options
from kcomp.base.options import Options
from kcomp.base.output import check_writable
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import CNF, with_units
from kcomp.compile.forms import OBDDS
from kcomp.compile.obdd import context_diagram
from kcomp.formats.opening import opened
from kcomp.obdd._function import cube_of, over, substitute
from kcomp.obdd.manager import OBDD
from kcomp.obdd.orders import OrderSource
from kcomp.zdd._family import terms_of
from kcomp.zdd._rules import COVER, PRIMES
from kcomp.zdd.diagram import ZDD, zdd_of

if TYPE_CHECKING:
    from kcomp.compile.forms import AnyCompiled


def primes(
    formula: Any,
    assume: Literals = (),
    *,
    implicates: bool = False,
    order: OrderSource = options.ORDER.default,
    seed: int = options.SEED.default,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> ZDD:
    """The minimal terms that make a formula or compiled form true; with `implicates`, the minimal clauses it implies.

    It is conjoined with `assume` first. `order` is for the OBDD that they are read from.
    """
    with limits.limited(timeout, memory):
        return primes_of(_diagram(formula, assume, order, seed), options.switch("implicates", implicates))


def irredundant_dnf(
    formula: Any,
    assume: Literals = (),
    *,
    output: files.Path | None = None,
    order: OrderSource = options.ORDER.default,
    seed: int = options.SEED.default,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> ZDD:
    """Prime implicants that cover every model, and none of which can be spared. They overlap, and fewer may do.

    `output` is a file to write them to. The other options are those of `primes`.
    """
    with limits.limited(timeout, memory):
        if output is not None:
            check_writable(output)
        diagram = _diagram(formula, assume, order, seed)
        terms = zdd_of(terms_of(diagram, COVER))
        if output is not None:
            from kcomp.formats.dnf import write_dnf

            write_dnf(terms, domain_of(diagram), output)
        return terms


def primes_of(diagram: OBDD, implicates: bool) -> ZDD:
    """In a theory, an implicant need only hold where its literals can occur, and must be able to occur itself."""
    domain, function = domain_of(diagram), over(diagram, None)
    function = function.exists(domain.parameters) if domain.parameters else function
    if implicates:
        # A clause is implied if, with every variable flipped, its literals as a term imply the negation.
        function = ~substitute(function, {variable: cube_of(function, [-variable]) for variable in function.support()})
    elif domain.has_theory:
        impossible = ~context_diagram(diagram.manager, domain)
        return zdd_of(terms_of(function | impossible, PRIMES)) - zdd_of(terms_of(impossible, PRIMES))
    return zdd_of(terms_of(function, PRIMES))


def conditioned_diagram(subject: CNF | AnyCompiled, literals: list[int], option: Options) -> OBDD:
    if isinstance(subject, CNF):
        return OBDDS.compile(with_units(subject, literals), option)[0]
    is_ready = isinstance(subject, OBDD) and options.ORDER.is_default(option("order"))
    return cast(OBDD, subject if is_ready else OBDDS.convert(subject, option)).condition(literals)


def _diagram(formula: Any, assume: Literals, order: OrderSource, seed: int) -> OBDD:
    subject, option = opened(formula), options.given(order=order, seed=options.SEED.checked(seed))
    return conditioned_diagram(cast("CNF | AnyCompiled", subject), domain_of(subject).literals(assume), option)
