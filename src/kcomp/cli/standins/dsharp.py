"""In place of `dsharp [flags] FILE`."""

import time

from kcomp.base import limits
from kcomp.base.errors import TimeLimitError, UsageError, warn
from kcomp.cli.printing import number_text, say
from kcomp.cli.standins import common

_TUNING = ("-noPP", "-noCA", "-noCC", "-noNCB", "-noIBCP", "-noDynDecomp", "-disableAllLits")
_ARITY = {"-Fnnf": 1, "-t": 1, "-cs": 1, "-smoothNNF": 0, "-q": 0, **dict.fromkeys(_TUNING, 0)}
_UNSUPPORTED = ("-Fgraph", "-FrA", "-priority")


def main(words: list[str]) -> None:
    started = time.perf_counter()
    flags, paths = common.parse_flags(words, _ARITY, _UNSUPPORTED)
    if not paths:
        raise UsageError("usage: dsharp [-Fnnf OUT] [-smoothNNF] [-t SECONDS] FILE")
    if paths[:-1]:
        warn(f"only the last file is compiled, and not {paths[0]}")
    if "-q" not in flags:
        say(common.banner("dsharp"))
    try:
        with limits.limited(common.number(flags, "-t") or None):
            circuit = common.compiled(common.formula(paths[-1]))
            count = circuit.count()
            if "-Fnnf" in flags:
                common.save(circuit.smooth() if "-smoothNNF" in flags else circuit, flags["-Fnnf"][0])
    except TimeLimitError:
        say("TIMEOUT")
        return
    if not count:
        say("Theory is unsat.")
    if "-q" not in flags:
        say(f"# of solutions:\t\t{number_text(count)}")
    say(f"#SAT (full):   \t\t{number_text(count)}")
    say(f"Runtime:{time.perf_counter() - started:.6f}")


if __name__ == "__main__":
    common.run_as_program(main)
