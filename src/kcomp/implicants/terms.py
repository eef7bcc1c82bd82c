"""A function's terms and clauses, as ZDDs."""

from typing import Any

from kcomp.base import files, limits, options
from kcomp.base.output import check_writable
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import with_units
from kcomp.compile.obdd import compile_obdd, context_diagram
from kcomp.formats.opening import opened
from kcomp.obdd._function import cube_of, over, substitute
from kcomp.obdd.manager import OBDD
from kcomp.obdd.orders import OrderSource
from kcomp.queries.compiled import Compiled
from kcomp.zdd._family import terms_of
from kcomp.zdd._rules import COVER, PRIMES
from kcomp.zdd.diagram import ZDD, zdd_of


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
            from kcomp.implicants.dnf_file import write_dnf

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


def _diagram(formula: Any, assume: Literals, order: OrderSource, seed: int) -> OBDD:
    subject = opened(formula)
    literals = domain_of(subject).literals(assume)
    if not isinstance(subject, Compiled):
        return compile_obdd(with_units(subject, literals), order, seed=seed)
    if isinstance(subject, OBDD) and options.ORDER.is_default(order):
        return subject.condition(literals)
    return compile_obdd(subject, order, seed=seed).condition(literals)
