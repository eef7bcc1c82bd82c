"""What a netlist can be asked, as functions that take one or its path."""

from typing import NamedTuple

from kcomp.apps.netlists.netlist import Netlist, wiring_of
from kcomp.apps.netlists.reading import read_netlist
from kcomp.base import files, limits, options, stats
from kcomp.base.errors import warn
from kcomp.cnf.answers import Model, spelt
from kcomp.cnf.domain import Literals


class Reach(NamedTuple):
    """`states` counts the latches' reachable values, and `depth` the steps from the initial ones to the farthest."""

    states: int
    depth: int


def outputs(
    netlist: Netlist | files.Path,
    *,
    seed: int = options.SEED.default,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> list[tuple[str, int]]:
    """Each output's name, and how many assignments to all inputs and latches make it true."""
    from kcomp.apps.netlists.counts import output_counts

    with limits.limited(timeout, memory):
        netlist = _opened(netlist)
        return list(zip(netlist.outputs, output_counts(wiring_of(netlist), options.SEED.checked(seed)), strict=True))


def differences(
    first: Netlist | files.Path,
    second: Netlist | files.Path,
    assume: Literals = (),
    *,
    by: str | None = None,
    names: bool = False,
    seed: int = options.SEED.default,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> dict[str, Model]:
    """For each output at which two netlists differ, an assignment that shows it. It is empty if they are equivalent.

    Latches count as inputs, and the next value of a latch q as the output `next(q)`. Signals match by name, or by
    position if `by` is `number` or a netlist has no names.
    """
    from kcomp.apps.netlists.matching import Matched

    with limits.limited(timeout, memory):
        matched = Matched(_opened(first), _opened(second), by)
        found = matched.differences(matched.domain.literals(assume), options.SEED.checked(seed))
        return {name: spelt(matched.domain, names)(model) for name, model in found if model is not None}


def reach(netlist: Netlist | files.Path, *, timeout: float | None = None, memory: int | str | None = None) -> Reach:
    """The states that the latches can reach from their initial values, under any inputs."""
    from kcomp.apps.netlists.reachability import reachable

    with limits.limited(timeout, memory):
        if (wiring := wiring_of(_opened(netlist))).constraints:
            warn(f"{wiring.file}: its constraints are left out, so states that break them count too")
        with stats.stage("images"):
            return Reach(*reachable(wiring))


def _opened(netlist: Netlist | files.Path) -> Netlist:
    return netlist if isinstance(netlist, Netlist) else read_netlist(netlist)
