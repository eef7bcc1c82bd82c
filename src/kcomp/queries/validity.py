"""Whether every assignment is a model, and one that is not."""

from kcomp.queries import counting
from kcomp.queries.question import Question


def is_valid(question: Question) -> bool:
    return question.contradictory or counting.count(question) == 1 << question.open_variables


def counter_model(question: Question) -> list[int] | None:
    """Each variable in turn takes a value under which the circuit is still not valid."""
    if is_valid(question):
        return None
    fixed, support = set(question.assume), question.nodes.support()
    for variable in question.domain.counted:
        if variable not in fixed and -variable not in fixed:
            fixed.add(variable if variable in support and is_valid(question.under([*fixed, -variable])) else -variable)
    return sorted(fixed, key=abs)
