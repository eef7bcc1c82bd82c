"""In place of `c2d -in FILE [flags]`, also called `cnf2dDNNF`."""

import os
import time

from kcomp.base import files
from kcomp.base.errors import FormatError, KcompError, UsageError
from kcomp.cli.printing import number_text, say
from kcomp.cli.standins import common
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.ddnnf.circuit import Circuit
from kcomp.dtree.build import build_dtree
from kcomp.dtree.tree import Dtree, formula_of
from kcomp.queries._transform import smooth
from kcomp.queries.compiled import nodes_of

_SWITCHES = ("-in_memory", "-count", "-silent", "-dt_out", "-keep_trivial_cls", "-smooth", "-smooth_all", "-minimize")
_ARITY = {"-in": 1, "-dt_method": 1, "-dt_in": 1, "-exist": 1, **dict.fromkeys(_SWITCHES, 0), "-check_entailment": 0}
_ARITY |= {"-reduce": 0, "-simplify": 0, "-dt_count": 1, "-ubfs": 2, "-cache_size": 1, "-nnf_block_size": 1}
# Ace's. Neither changes the circuit's models.
_ARITY |= {"-determined": 1, "-suppress_ane": 0}
_UNSUPPORTED = ("-force", "-visualize", "-simplify_s")
_ORDERED = (["2"], ["3"])  # the methods whose order a caller knows, and may rest a bound on
_METHODS = {"0": "hypergraph", "1": "hypergraph", "2": "natural", "3": "reverse", "4": "minfill"}


def _is_strict(flags: common.Flags) -> bool:
    return "-dt_in" in flags or flags.get("-dt_method") in _ORDERED


def _dtree(cnf: CNF, flags: common.Flags) -> Dtree | None:
    """The other methods only tune, so they count only when the dtree itself is asked for."""
    (method,) = flags.get("-dt_method", ["0"])
    if method not in _METHODS:
        raise UsageError(f"-dt_method must be from 0 to 4, not {method!r}")
    if not _is_strict(flags) and "-dt_out" not in flags:
        return None
    source = flags["-dt_in"][0] if "-dt_in" in flags else _METHODS[method]
    if "-keep_trivial_cls" not in flags:
        proper = CNF((clause for clause in cnf if {-lit for lit in clause}.isdisjoint(clause)), cnf.variables)
        try:
            return build_dtree(proper, source)
        except FormatError:
            pass  # the file may number the tautologies too, as kcomp's own dtrees do
    return build_dtree(cnf, source)


def _is_read_from(path: str, flags: common.Flags) -> bool:
    return "-dt_in" in flags and os.path.exists(path) and os.path.samefile(path, flags["-dt_in"][0])


def _forgotten(path: str) -> list[int]:
    lines = files.numbered_words(files.read_bytes(path))
    numbers = [number for line, words in lines for number in files.integers(words, path, line)]
    if numbers[:1] != [len(numbers) - 1]:
        raise FormatError("expected the number of variables, and then those variables", path, 1)
    return numbers[1:]


def _transformed(circuit: Circuit, flags: common.Flags) -> Circuit:
    variables = set(domain_of(circuit).counted)
    if "-minimize" in flags:
        circuit = circuit.minimize()
    if "-exist" in flags:
        forgotten = _forgotten(flags["-exist"][0])
        circuit, variables = circuit.forget(forgotten), variables.difference(forgotten)
    if "-smooth" in flags or "-smooth_all" in flags:
        over = variables if "-smooth_all" in flags else nodes_of(circuit).support()
        circuit = type(circuit)(smooth(nodes_of(circuit), sorted(over)), domain_of(circuit))
    return circuit


def main(words: list[str]) -> None:
    started = time.perf_counter()
    flags, others = common.parse_flags(words, _ARITY, _UNSUPPORTED)
    if others or "-in" not in flags:
        raise UsageError("usage: c2d -in FILE [-smooth_all] [-count] ...")
    if "-count" in flags and "-exist" in flags:
        raise UsageError("-count cannot follow -exist, which leaves a circuit that is not deterministic")
    (path,) = flags["-in"]
    cnf = common.formula(path)
    dtree = _dtree(cnf, flags)
    circuit: Circuit = common.compiled(cnf if dtree is None else formula_of(dtree), dtree, _is_strict(flags))
    if "-check_entailment" in flags:
        from kcomp.verify.entailment import first_not_entailed

        if first_not_entailed(nodes_of(circuit), clauses_of(cnf)) is not None:
            raise KcompError("internal fault: the circuit does not entail the formula")
    circuit = _transformed(circuit, flags)
    # A dtree that came from that very file is there already.
    if dtree is not None and "-dt_out" in flags and not _is_read_from(f"{path}.dtree", flags):
        dtree.save(f"{path}.dtree")
    if "-in_memory" not in flags:
        common.save(circuit, f"{path}.nnf")
    if "-silent" not in flags:
        say(common.banner("c2d"))
        if "-count" in flags:
            say(f"Counting...{number_text(circuit.count())} models / {time.perf_counter() - started:.3f}s")
        say(f"Total Time: {time.perf_counter() - started:.3f}s")


if __name__ == "__main__":
    common.run_as_program(main)
