"""Other people's programs, run for comparison only, and never through a shell."""

import hashlib
import importlib.metadata
import importlib.util
import os
import re
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, Inexact
from pathlib import Path

from kcomp.base import limits
from kcomp.base.errors import KcompError, MemoryLimitError, UsageError
from kcomp.experiments.configurations import Configuration

STAND_IN_MARK = "kcomp.cli.standins"

_ARGUMENTS = {
    "dsharp": "-disableAllLits -Fnnf {output} {input}",
    "c2d": "-in {input}",
    "d4": "-dDNNF {input} -out={output}",
    "d4solver": "{input} {output}",
    "ganak": "{input}",
    "sharpsat-td": "-decot 1 -decow 100 -tmpdir . -cs 3500 {input}",
}
_WEIGHTED = {"ganak": ["--mode", "1"], "sharpsat-td": ["-WE", "-prec", "20"]}
_PROGRAMS = {"sharpsat-td": "sharpSAT"}
_BUNDLED = {
    "dsharp": ("problog", f"bin/{sys.platform}/dsharp"),
    "d4": ("aspmc", "external/d4/d4_static"),
    "sharpsat-td": ("aspmc", "external/sharpsat-td/bin/sharpSAT"),
}
_DECOMPOSER = "flow_cutter_pace17"  # SharpSAT-TD runs it from the current folder
_HELP_SECONDS = 5
_SPARE_DIGITS = 25
_D4SOLVER = "import sys, py_d4; open(sys.argv[2], 'w').write(py_d4.Solver(sys.argv[1]).compile().getNNFString())"
_ANSWERED = (0, 10, 20)  # exit statuses
_POLL_SECONDS = 0.002
_MOST_PRINTED = 4 << 20  # bytes that are read, from the end
_MOST_CAUSE = 200


def is_stand_in(program: str | Path) -> bool:
    with open(program, "rb") as file:
        return STAND_IN_MARK.encode() in file.read(4096)


def locate(configuration: Configuration, folder: str = ".") -> tuple[list[str], str]:
    """Its command, and what tells one version from another. Our own stand-ins do not count."""
    if configuration.kind == "command":
        first, *rest = words = configuration.options[1:]
        if not (program := shutil.which(os.path.join(folder, first) if os.sep in first else first)):
            raise UsageError(f"cannot run {first!r}: there is no such program")
        return [os.path.abspath(program), *rest], f"{shlex.join(words)} ({_digest(program)})"
    start, version = _installed(configuration.kind)
    flags = _d4_arguments(start[0]) if configuration.kind == "d4" else _ARGUMENTS[configuration.kind]
    return [*start, *flags.split()], version


def _d4_arguments(program: str) -> str:
    """d4v2 has the same name and other flags, which differ again among its builds. Its help tells which."""
    text = b""
    with suppress(OSError, subprocess.TimeoutExpired), tempfile.TemporaryDirectory() as folder:
        told = subprocess.run([program, "--help"], input=b"", capture_output=True, timeout=_HELP_SECONDS, cwd=folder)
        text = told.stdout + told.stderr
    if not (dump := re.search(rb"--dump-(ddnnf|file)\b", text)):
        return _ARGUMENTS["d4"]
    method = "-m ddnnf-compiler" if re.search(rb"--method\b(?!-)|ddnnf-compiler", text) or dump[1] == b"ddnnf" else ""
    return f"-i {{input}} {method} {dump[0].decode()} {{output}}"


def _digest(program: str) -> str:
    with open(program, "rb") as file:
        return f"sha256 {hashlib.file_digest(file, 'sha256').hexdigest()[:12]}"


def _installed(name: str) -> tuple[list[str], str]:
    if name == "d4solver" and importlib.util.find_spec("py_d4"):
        return [sys.executable, "-c", _D4SOLVER], f"d4solver {importlib.metadata.version('d4solver')}"
    program = shutil.which(_PROGRAMS.get(name, name))
    is_other = program and name == "sharpsat-td" and not Path(program).resolve().with_name(_DECOMPOSER).exists()
    if program and not is_stand_in(program) and not is_other:
        return [os.path.abspath(program)], f"{name} from the PATH ({_digest(program)})"
    if name == "ganak" and importlib.util.find_spec("pyganak"):
        script = str(Path(__file__).with_name("ganak_script.py"))
        return [sys.executable, "-P", script], f"pyganak {importlib.metadata.version('pyganak')}"
    package, path = _BUNDLED.get(name, ("", ""))
    found = importlib.util.find_spec(package) if package else None
    if found and found.origin and (bundled := Path(found.origin).parent / path).exists():
        return [str(bundled)], f"{name} from {package} {importlib.metadata.version(package)}"
    raise UsageError(f"{name} is not installed")


class Outsider:
    """One run, with its files in `folder`. `peak` is the memory so far of it and its children, in bytes."""

    def __init__(self, configuration: Configuration, folder: str, home: str, weighted: bool) -> None:
        """A command's own relative paths start from `home`, if this machine has it."""
        self.name, self.peak, self._folder = configuration.name, 0, Path(folder)
        self.input, self.output = self._folder / "in.cnf", self._folder / "in.cnf.nnf"
        self._home = home if configuration.kind == "command" and os.path.isdir(home) else folder
        paths = {"{input}": str(self.input), "{output}": str(self.output)}
        program, *words = locate(configuration, self._home)[0]
        if configuration.kind == "sharpsat-td":
            (self._folder / _DECOMPOSER).symlink_to(Path(program).resolve().with_name(_DECOMPOSER))
        self._command = [program, *(re.sub(r"\{(in|out)put\}", lambda found: paths[found[0]], word) for word in words)]
        if weighted:
            self._command[-1:-1] = _WEIGHTED.get(configuration.kind, [])
        self._cpu_before = _cpu_of_children()

    @property
    def cpu_seconds(self) -> float:
        """Of the program, and of the children that it has waited for."""
        return _cpu_of_children() - self._cpu_before

    def spell_weights(self) -> None:
        """Older counters read 1/4 as 1. So a weight becomes a decimal, if that is exact or known to be needed."""

        def spelt(line: re.Match[bytes]) -> bytes:
            digits = Context(len(line[2]) + 4 * len(line[3]) + _SPARE_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)
            weight = digits.divide(Decimal(line[2].decode()), Decimal(line[3].decode()))
            is_kept = digits.flags[Inexact] and self.name != "sharpsat-td"
            return line[0] if is_kept else line[1] + f"{weight:f}".encode()

        self.input.write_bytes(re.sub(rb"(?m)^(c p weight \S+ )(-?[0-9]+)/([0-9]+)", spelt, self.input.read_bytes()))

    def run(self) -> None:
        with (self._folder / "printed").open("wb") as printed, (self._folder / "complaints").open("wb") as complaints:
            process = subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=printed, stderr=complaints, cwd=self._home
            )
        try:
            while process.poll() is None:
                self.peak = max(self.peak, _held_by(process.pid))
                if self.peak > limits.current().ceiling:
                    raise MemoryLimitError("memory limit reached")
                limits.current().check()
                time.sleep(_POLL_SECONDS)
        finally:
            process.kill()
            process.wait()
        if process.returncode not in _ANSWERED:
            raise self.failure(f"ended with status {process.returncode}")

    def printed(self, name: str = "printed") -> str:
        with (self._folder / name).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _MOST_PRINTED))
            return file.read().decode(errors="replace")

    def failure(self, cause: str) -> KcompError:
        last = self.printed("complaints").strip().rpartition("\n")[2][:_MOST_CAUSE]
        return KcompError(f"{self.name} {cause}{': ' * bool(last)}{last}")


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _held_by(process: int) -> int:
    """The peaks of a process and of all that it has running, as far as Linux tells."""
    total, pending = 0, [process]
    while pending:
        total += limits.peak_bytes(own := pending.pop())
        with suppress(OSError), open(f"/proc/{own}/task/{own}/children") as children:
            pending += map(int, children.read().split())
    return total
