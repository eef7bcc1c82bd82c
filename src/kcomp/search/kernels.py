"""Setting up one of the search kernels for a dtree."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from kcomp.base import limits
from kcomp.search._builders import Builder
from kcomp.search._ordered import OrderedFormula
from kcomp.search._search import Search
from kcomp.search.settings import Settings

if TYPE_CHECKING:
    from kcomp.search._dense import DenseSearch
    from kcomp.search._matrix import BitMatrix

    Kernel = Search | DenseSearch

MOST_DENSE_VARIABLES = 500  # every decision reads a bit for each variable and clause
MOST_DENSE_CLAUSES = 8000

# The weights in a variable's score, where one occurrence is worth 1.
_ACTIVITY_WEIGHT = 10.0
_STRICT_WEIGHT = 2.0**32  # above any other score
# A level of the dtree is worth e^(slope * variables / width - offset), after Korhonen and Jarvisalo (2021).
_DEPTH_SLOPE = 1.5
_DEPTH_OFFSET = 4
_MOST_DEPTH_EXPONENT = 9

# With less than this share of its memory left to the process, plus a slice's worth, a kernel gives some up.
_HEADROOM = 0.05
_LEAST_HEADROOM = 4 << 20
_SHRINK = 0.8


class Guide(NamedTuple):
    """A dtree as the search sees it, over the simplified formula's variables."""

    order: Sequence[int]
    depth: Sequence[int]
    width: int
    kernel: Literal["learning", "dense", "choices", "lookahead"] = "learning"


def depth_weight(variables: int, width: int, settings: Settings) -> float:
    """What a level of the dtree adds to a variable's score: much if the dtree is narrow for the formula."""
    if settings.strict:
        return _STRICT_WEIGHT
    if not settings.uses("guidance"):
        return 0.0
    return math.exp(min(_DEPTH_SLOPE * variables / (width + 1) - _DEPTH_OFFSET, _MOST_DEPTH_EXPONENT))


def make_kernel(problem: OrderedFormula, guide: Guide, builder: Builder, settings: Settings, memory: int) -> "Kernel":
    weight = depth_weight(problem.variables, guide.width, settings)
    if guide.kernel == "learning":
        return Search(problem, builder, weight, _ACTIVITY_WEIGHT, settings.uses("residues"), memory, settings.cache)
    from kcomp.search._dense import DenseSearch

    return DenseSearch(_matrix_for(problem, guide.kernel, weight), builder, memory, settings.cache)


def _matrix_for(problem: OrderedFormula, kernel: str, weight: float) -> "BitMatrix":
    if kernel == "lookahead":
        from kcomp.search._lookahead import LookaheadMatrix

        return LookaheadMatrix(problem)
    from kcomp.search import _choices, _matrix

    return _matrix.BitMatrix(problem, weight) if kernel == "dense" else _choices.ChoiceMatrix(problem)


def shrink_if_tight(kernel: "Kernel", room: float) -> float:
    """Let the cache yield to whatever else has grown. Takes and gives the bytes that were left when it last did."""
    if (left := limits.current().bytes_left()) >= min(_HEADROOM * kernel.memory + _LEAST_HEADROOM, room):
        return room
    kernel.memory = int(_SHRINK * kernel.memory)
    return left
