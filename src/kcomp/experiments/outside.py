"""Other people's compilers, run for comparison only."""

import importlib.metadata
import importlib.util
import shutil
import subprocess
import sys
import time
from pathlib import Path

from kcomp.base import limits
from kcomp.base.errors import KcompError, MemoryLimitError, UsageError
from kcomp.cnf.formula import CNF

STAND_IN_MARK = "kcomp.cli.standins"

_D4SOLVER = "import sys, py_d4; open(sys.argv[2], 'w').write(py_d4.Solver(sys.argv[1]).compile().getNNFString())"


def is_stand_in(program: str | Path) -> bool:
    with open(program, "rb") as file:
        return STAND_IN_MARK.encode() in file.read(4096)


def locate(name: str) -> tuple[list[str], str]:
    """The start of a compiler's command, and its version. Our own stand-ins do not count."""
    if name == "d4solver" and importlib.util.find_spec("py_d4"):
        return [sys.executable, "-c", _D4SOLVER], f"d4solver {importlib.metadata.version('d4solver')}"
    program = shutil.which(name)
    if program and not is_stand_in(program):
        return [program], f"{name} from the PATH"
    problog = importlib.util.find_spec("problog")
    if name == "dsharp" and problog and problog.origin:
        bundled = Path(problog.origin).parent / "bin" / sys.platform / "dsharp"
        if bundled.exists():
            return [str(bundled)], f"dsharp from problog {importlib.metadata.version('problog')}"
    raise UsageError(f"{name} is not installed")


class Outsider:
    """One run in `folder`. `peak` is its memory in bytes so far."""

    def __init__(self, name: str, cnf: CNF, folder: str) -> None:
        formula, self.output = Path(folder, "in.cnf"), Path(folder, "in.cnf.nnf")
        CNF(cnf, cnf.variables).save(formula)
        flags: dict[str, list[object]] = {
            "dsharp": ["-Fnnf", self.output, formula],
            "c2d": ["-in", formula],
            "d4": ["-dDNNF", formula, f"-out={self.output}"],
            "d4solver": [formula, self.output],
        }
        self.name = name
        self.command = [*locate(name)[0], *map(str, flags[name])]
        self.peak = 0

    def run(self) -> None:
        process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            while process.poll() is None:
                self.peak = max(self.peak, limits.peak_bytes(process.pid))
                if self.peak > limits.current().ceiling:
                    raise MemoryLimitError("memory limit reached")
                limits.current().check()
                time.sleep(0.002)
        finally:
            process.kill()
            process.wait()
        if process.returncode or not self.output.exists():
            raise KcompError(f"{self.name} wrote no circuit (exit status {process.returncode})")
