"""A netlist's file, in whichever format."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from kcomp.apps.netlists.netlist import Netlist
from kcomp.apps.readers import is_netlist
from kcomp.base import files, limits, stats
from kcomp.base.errors import FormatError
from kcomp.base.options import Options
from kcomp.formats.unsupported import is_binary_netlist, refuse_if_binary

if TYPE_CHECKING:
    from kcomp.cnf.formula import CNF


def read_netlist(path: files.Path, *, timeout: float | None = None, memory: int | str | None = None) -> Netlist:
    """Read AIGER, as text or binary, BLIF or BENCH."""
    with limits.limited(timeout, memory):
        return parse_netlist(files.read_bytes(path), files.display_name(path))


@stats.stage("reading")
def parse_netlist(data: bytes, file: str) -> Netlist:
    refuse_if_binary(data, file)
    if not is_netlist(data):
        raise FormatError("expected a netlist in AIGER, BLIF or BENCH", file, 1)
    data = data if is_binary_netlist(data) else files.plain_text(data)
    if re.match(rb"\s*a[ai]g[ \t]+[0-9]", data):
        from kcomp.apps.netlists.aiger import parse_aiger

        return Netlist(parse_aiger(data, file))
    from kcomp.apps.netlists import bench, blif

    parse = blif.parse_blif if re.match(rb"(\s|#.*)*+\.", data) else bench.parse_bench
    return Netlist(parse(files.decode(data, file), file))


def parse_formula(data: bytes, file: str, option: Options) -> CNF:
    return parse_netlist(data, file).to_cnf(option("top"))
