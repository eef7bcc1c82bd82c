"""Two formulas or compiled forms, lined up so that they can be compared in their own terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from kcomp.base.errors import warn
from kcomp.base.options import BY
from kcomp.cnf.alignment import Alignment, line_up
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf, quoted_form
from kcomp.queries.compiled import Compiled, as_clauses, difference_under, lined_up, nodes_of
from kcomp.solvers.entailment import Rows, difference, not_entailed, side_by_side

if TYPE_CHECKING:
    from kcomp.cnf.meaning import Meaning

Subject = CNF | Compiled


class Pair:
    """`domain` has the variables of both, under the first's numbers. `sides` are what messages call the two.

    If the variables are atoms of a theory, `meaning` has those of both, and only assignments that can occur count.
    """

    def __init__(
        self,
        first: Subject,
        second: Subject,
        by: str | None,
        sides: tuple[str, str] = ("the first", "the second"),
        quiet: bool = False,
    ) -> None:
        self.first, self.second = first, second
        self.meaning: Meaning | None = None
        ours, theirs = domain_of(first).without_helpers(), domain_of(second)
        self._alike = ours == (other := theirs.without_helpers()) and ours.meaning == other.meaning
        if BY.checked(by) == "number" or not any(own.meaning and own.meaning.theory for own in (ours, theirs)):
            self.alignment = (
                line_up(ours, theirs, by, sides, quiet=True) if quiet else lined_up(ours, theirs, by, sides)
            )
        else:
            from kcomp.cnf.context import common_meaning
            from kcomp.cnf.meaning import NETWORK

            self._check_names(sides)
            are_networks = [own.meaning and own.meaning.theory == NETWORK for own in (ours, theirs)]
            if all(are_networks) or (any(are_networks) and not quiet):
                warn("networks are compared by which states are possible, and not by their probabilities")
            ours, theirs = ours.without_parameters().without_helpers(), theirs.without_parameters()
            self.alignment = line_up(ours, theirs, by, sides, quiet=quiet)
            self.meaning = common_meaning(self.alignment, by, sides)
        self.domain = self.alignment.joint()

    def _check_names(self, sides: tuple[str, str]) -> None:
        """A formula that the user has numbered as the atoms are needs none."""
        from kcomp.cnf.context import refuse_nameless

        subjects = self.first, self.second
        for own, other, (side, other_side) in zip(subjects, subjects[::-1], (sides, sides[::-1]), strict=True):
            domain, atoms = domain_of(own), domain_of(other)
            is_doubtful = isinstance(own, Compiled) or len(domain.counted) > len(atoms.stated)
            if atoms.has_theory and domain.counted and not domain.names and is_doubtful:
                raise refuse_nameless(side, other_side)

    def compile(self, compiler: Callable[[Any], Compiled]) -> None:
        self.first, self.second = compiler(self.first), compiler(self.second)

    def answer(
        self, boolean: Callable[[Subject, Subject, Alignment], list[int] | None], assume: Sequence[int], both_ways: bool
    ) -> list[int] | None:
        """A model of the first that the second lacks, or with `both_ways` of either. `boolean` knows no theory."""
        if self.meaning is None or not self.meaning.atoms:
            return boolean(self.first, self.second, self.alignment)
        if self._alike:
            ours = domain_of(self.first).without_helpers()
            model = boolean(self.first, self.second, line_up(ours, domain_of(self.second), "number", quiet=True))
            if model is None or not ours.parameters:
                return model
        first, second, twins, total, context = self.rows()
        given = [*context, *([literal] for literal in assume)]
        model = not_entailed(first + given, second, self.domain.counted, total, twins)
        if model is None and both_ways:
            model = not_entailed(second + given, first, self.domain.counted, total, {b: a for a, b in twins.items()})
        return model

    def difference(self, assume: list[int]) -> list[int] | None:
        """A model of just one of the two."""

        def boolean(first: Subject, second: Subject, alignment: Alignment) -> list[int] | None:
            if isinstance(first, CNF) and isinstance(second, CNF):
                return difference(first, second, alignment, assume)
            return difference_under(_compiled(first), _compiled(second), alignment, assume)

        return self.answer(boolean, assume, both_ways=True)

    def rows(self) -> tuple[Rows, Rows, dict[int, int], int, Rows]:
        """What `side_by_side` gives, and then the clauses that hold of every assignment that can occur."""
        if self.meaning is None:
            return *side_by_side(as_clauses(self.first), as_clauses(self.second), self.alignment), []
        from kcomp.cnf.context import context_clauses

        sides = _without_parameters(self.first), _without_parameters(self.second)
        first, second, twins, total = side_by_side(*sides, self.alignment)
        context = context_clauses(self.meaning, total)
        return first, second, twins, max(total, context.largest), list(context)


def _compiled(subject: Subject) -> Compiled:
    from kcomp.compile.ddnnf import compile_ddnnf

    return subject if isinstance(subject, Compiled) else compile_ddnnf(subject)


def _without_parameters(subject: Subject) -> CNF:
    """Clauses whose models, over the counted variables, are the possible states."""
    if not (domain := domain_of(subject)).parameters:
        return as_clauses(subject)
    if isinstance(subject, CNF):
        quoted = quoted_form(subject)
        if quoted is not None and list(domain_of(quoted).counted) == domain.stated:
            return quoted
        return make_cnf(clauses_of(subject), domain.without_parameters())
    from kcomp.ddnnf.circuit import DNNF
    from kcomp.queries._transform import rewrite

    forgotten: dict[int, int] = {sign * variable: True for variable in domain.parameters for sign in (1, -1)}
    return DNNF(rewrite(nodes_of(subject), forgotten), domain.without_parameters()).to_cnf()


def possible_counter_model(subject: Subject, assume: Sequence[int]) -> list[int] | None:
    """In a theory: an assignment with these literals that can occur, and is no model."""
    from kcomp.cnf.context import context_clauses

    cnf = _without_parameters(subject)
    domain = domain_of(cnf)
    # Each side has hidden atoms of its own.
    context = context_clauses(
        domain.meaning and domain.meaning.renumbered({v: v for v in domain.counted}), cnf.variables
    )
    premise = [*context, *([literal] for literal in assume)]
    return not_entailed(premise, list(cnf), domain.counted, max(cnf.variables, context.largest), {})
