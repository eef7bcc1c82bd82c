"""In place of `d4 -dDNNF FILE -out=OUT`, and of d4v2's `d4 -i FILE -m ddnnf-compiler --dump-ddnnf OUT`."""

from kcomp.base.errors import UsageError
from kcomp.cli.printing import number_text, say
from kcomp.cli.standins import common
from kcomp.compile.ddnnf import compile_ddnnf
from kcomp.counting.exact import count
from kcomp.formats.dimacs import read_cnf

_OUTPUTS = ("-out", "--dump-file", "--dump-ddnnf")
_INPUTS = ("-i", "--input")
_METHODS = ("-m", "--method")
_TUNING_SWITCHES = [f"-{prefix}{name}" for name in ("optAnd", "rp", "rpg", "eqs") for prefix in ("", "no-")]
_TUNING_VALUES = (
    *("-cs", "-cr", "-vh", "-ph", "-pv", "-preproc", "-optCache", "-precision", "-rnd-seed"),
    *("-reduce-cache", "-frequence-update-limit", "-strategy-reduce-cache"),
)
_ARITY = dict.fromkeys(("-dDNNF", "-mc", *_TUNING_SWITCHES), 0)
_ARITY |= dict.fromkeys((*_OUTPUTS, *_INPUTS, *_METHODS, *_TUNING_VALUES), 1)
_UNSUPPORTED = ("-drat", "-wFile", "-fpv", "-query", "-print")


def main(words: list[str]) -> None:
    flags, paths = common.parse_flags(words, _ARITY, _UNSUPPORTED)
    inputs, outputs, methods = ([flags[f][0] for f in group if f in flags] for group in (_INPUTS, _OUTPUTS, _METHODS))
    if len(paths + inputs) != 1:
        raise UsageError("usage: d4 -dDNNF FILE [-out=OUT], or d4 -mc FILE")
    if set(methods) - {"counting", "ddnnf-compiler"}:
        raise UsageError(f"the method {methods[0]} is not supported; use counting or ddnnf-compiler")
    # d4 takes weights and a projection only by flags, whereas d4v2 (-i) reads them from the file.
    cnf = read_cnf((paths + inputs)[0], task=None if inputs else "mc")
    say(common.banner("d4"))
    if outputs:
        circuit = compile_ddnnf(cnf)
        circuit.save(outputs[0], "d4")
    say(f"s {number_text(circuit.count(exact=False) if outputs else count(cnf, exact=False))}")


if __name__ == "__main__":
    common.run_as_program(main)
