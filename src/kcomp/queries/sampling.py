"""Independent models, uniform or in proportion to their weight."""

import os
from collections.abc import Iterator

from kcomp.base import limits
from kcomp.base.options import SEED, whole_number
from kcomp.queries.question import Question
from kcomp.queries.weighted import Weighting


def samples(question: Question, n: int, seed: int | None) -> Iterator[list[int]]:
    question.refuse_negative_weights("sampling")
    if not whole_number("n", n, 0):
        return iter(())
    limits.reserve_for_each(question.domain.counted)
    state = int.from_bytes(os.urandom(8)) if seed is None else SEED.checked(seed)
    sampler = Weighting(question, exact=False).sampler(state)
    return (sampler.draw() for _ in range(n))
