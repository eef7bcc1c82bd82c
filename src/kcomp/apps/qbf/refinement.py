"""Expanding only the assignments that turn out to matter, for both players (Bloem and others, 2018).

Each player seeks a strategy against all the other's plays so far, and loses if there is none. In the solver, a
variable has a copy for each way in which those plays assign the blocks outside it.
"""

from collections import defaultdict

from kcomp.apps.qbf.matrix import PYTHON_STEPS, Matrix, Witness
from kcomp.base.scheduler import Work
from kcomp.sat.oracle import Oracle

Play = frozenset[int]
"""A literal for each variable of one player."""


class _Player:
    """Plays that differ outside all of its own blocks share no copy, so the solver holds those of one opening."""

    def __init__(self, matrix: Matrix, parity: int) -> None:
        self._parity, self._blocks = parity, matrix.blocks()
        own = {sign * v for v, level in matrix.level.items() if level % 2 == parity for sign in (1, -1)}
        self._parts = [(frozenset(row) - own, [lit for lit in row if lit in own]) for row in matrix.clauses]
        first = min((level for level in self._blocks if level % 2 == parity), default=0)
        self._outside = [variable for variable, level in matrix.level.items() if level < first]
        self._plays: defaultdict[Play, list[Play]] = defaultdict(list)  # by opening
        self.faced: set[Play] = set()
        self._begin(frozenset())

    def _begin(self, opening: Play) -> None:
        self._opening, self.solver = opening, Oracle(total=0)
        self._images: list[dict[int, int]] = []  # for each play: this player's literals in the solver
        self._copies: dict[tuple[int, int, tuple[bool, ...]], tuple[int, int]] = {}
        self._known: dict[tuple[int, ...], int] = {}

    def face(self, play: Play) -> None:
        if (opening := play.intersection(self._outside)) != self._opening:
            self._begin(opening)
        if play not in self.faced:
            self.faced.add(play)
            self._plays[opening].append(play)
        for own in self._plays[opening][len(self._images) :]:
            self._encode(own)

    def _encode(self, play: Play) -> None:
        """The existential player must satisfy every clause that the play leaves open, and the other falsify one."""
        self._images.append(self._image(play))
        rename = self._images[-1].__getitem__
        rows = dict.fromkeys(tuple(map(rename, own)) for other, own in self._parts if play.isdisjoint(other))
        for row in rows:
            if row not in self._known:
                self._known[row] = selector = self.solver.fresh() if self._parity else 0
                for clause in [(-selector, -literal) for literal in row] if self._parity else [row]:
                    self.solver.add(clause)
        if self._parity:
            self.solver.add([self._known[row] for row in rows])

    def _image(self, play: Play) -> dict[int, int]:
        image: dict[int, int] = {}
        history, seen = 0, tuple[bool, ...]()
        for level, block in self._blocks.items():
            if level % 2 != self._parity:
                seen += tuple(variable in play for variable in block)
                continue
            if (key := (level, history, seen)) not in self._copies:
                self._copies[key] = len(self._copies) + 1, self.solver.total + 1
                self.solver.total += len(block)
            (history, first), seen = self._copies[key], ()
            for copy, variable in enumerate(block, first):
                image[variable], image[-variable] = copy, -copy
        return image

    def reply(self, other: "_Player") -> Play:
        """By the last model: one that `other` has not faced, if there is one. If not, the other's next is new."""
        true = self.solver.true_literals(self.solver.total)
        for image in reversed(self._images):
            reply = frozenset(literal for literal, copy in image.items() if copy in true)
            if reply not in other.faced:
                break
        return reply


def decide_by_refinement(matrix: Matrix, seed: int) -> Work[Witness]:
    is_true, play = yield from last_play(matrix)
    return {literal for literal in play if matrix.level.get(literal) == 0} if is_true else None


def last_play(matrix: Matrix) -> Work[tuple[bool, Play]]:
    """Whether the formula is true, and the winner's last play. Its part in an outermost block wins by itself."""
    mover, waiter = existential, _ = _Player(matrix, 0), _Player(matrix, 1)
    play, size = frozenset(-variable for variable, level in matrix.level.items() if level % 2), matrix.size
    while True:
        mover.face(play)
        if not (yield from mover.solver.solving()):
            return mover is not existential, play
        yield PYTHON_STEPS * (size + mover.solver.total)
        play, mover, waiter = mover.reply(waiter), waiter, mover
