"""Whole processes under limits, signals and failing disks. Bounds on time are loose: see benchmarks/."""

import gzip
import os
import pty
import resource
import signal
import subprocess
import sys
import termios
import time

import pytest
from formulas import dimacs, hard_to_compile
from places import DATA, KCOMP

import kcomp
from kcomp.cli.running import guarded
from kcomp.cli.supervision import supervised


@pytest.fixture
def hard(write):
    return write(dimacs(hard_to_compile(), 160))


@pytest.fixture
def earlier(tmp_path):
    """An output from an earlier run, which must survive, alone in its folder."""
    (tmp_path / "out").mkdir()
    path = tmp_path / "out" / "f.kc"
    path.write_text("earlier")
    yield path
    assert [own.read_text() for own in path.parent.iterdir()] == ["earlier"]


def run(*words, **options):
    result = subprocess.run([KCOMP, *map(str, words)], capture_output=True, text=True, timeout=120, **options)
    assert "Traceback" not in result.stderr
    return result


@pytest.mark.parametrize("options", [[], ["--jobs", 2], ["--to", "obdd"], ["--builder", "bottom-up"]], ids=str)
def test_a_time_limit_is_status_3(options, hard, earlier):
    result = run("compile", hard, "-o", earlier, "--timeout", 0.6, *options)
    assert (result.returncode, result.stderr.splitlines()[:2]) == (
        3,
        ["error: time limit reached", "  satisfiable: yes"],
    )


def test_a_time_limit_holds_while_waiting_for_input():
    reader, writer = os.pipe()
    assert run("count", "-", "--timeout", 0.3, stdin=reader).returncode == 3
    os.close(reader)
    os.close(writer)


def test_a_limit_that_passes_inside_a_finaliser_still_stops_the_command(capsys):
    class Slow:
        def __del__(self):
            time.sleep(5)

    def command():
        with supervised(0.05, None):
            Slow()
            time.sleep(5)
        return 0

    assert (guarded(command), capsys.readouterr().err) == (3, "error: time limit reached\n")


# A process of its own, so that its children's peak is only the command's.
PEAK = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:]).returncode
print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> (20 if sys.platform == "darwin" else 10))
"""


def status_and_peak(*words):
    result = subprocess.run([sys.executable, "-c", PEAK, KCOMP, *map(str, words)], capture_output=True, text=True)
    *output, status, peak = result.stdout.split()
    return int(status), int(peak), output


@pytest.mark.parametrize("options", [[], ["--jobs", 2], ["--builder", "bottom-up", "--order", "natural"]], ids=str)
def test_peak_memory_stays_within_a_quarter_above_the_limit(options, hard, earlier):
    status, peak, _ = status_and_peak("compile", hard, "-o", earlier, "--memory", "48M", *options)
    assert (status, peak <= 60) == (3, True)


def test_under_a_memory_limit_the_cache_shrinks_first(write):
    formula = write(dimacs(hard_to_compile(62), 62))
    _, unlimited, count = status_and_peak("count", formula)
    for less in range(2, 10):
        assert status_and_peak("count", formula, "--memory", f"{unlimited - less}M")[::2] == (0, count)


def test_a_cap_on_address_space_is_a_clean_limit(hard, earlier):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20))

    assert (
        run("compile", hard, "-o", earlier, "--builder", "bottom-up", "--order", "natural", preexec_fn=cap).returncode
        == 3
    )


@pytest.mark.parametrize("options", [[], ["--jobs", "2"], ["--to", "obdd"]], ids=str)
def test_a_terminal_shows_progress_and_ctrl_c_is_status_130(options, hard, earlier):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    process = subprocess.Popen(
        [KCOMP, "compile", hard, "-o", earlier, "--timeout", "60", *options],
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    shown = b""
    while b" MB)" not in shown:
        shown += os.read(ours, 1000)
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 130
    assert b"Traceback" not in os.read(ours, 10_000)
    os.close(ours)


def test_a_full_disk_leaves_the_earlier_output(write, earlier):
    def cap():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    result = run("compile", write(dimacs(hard_to_compile(30), 30)), "-o", earlier, preexec_fn=cap)
    assert (result.returncode, str(earlier) in result.stderr) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has files without a name")
def test_a_kill_while_writing_leaves_the_earlier_output(earlier):
    script = """
import os, sys, kcomp.base.output
with kcomp.base.output.writing(sys.argv[1]) as file:
    file.write(bytes(1 << 20))
    os.kill(os.getpid(), 9)
"""
    assert subprocess.run([sys.executable, "-P", "-c", script, earlier]).returncode == -signal.SIGKILL


def test_a_closed_pipe_is_quiet(write):
    command = [KCOMP, "models", write("p cnf 60 0\n")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().endswith(b"-60 0\n")
        process.stdout.close()
        assert (process.wait(30), process.stderr.read()) == (0, b"")


def test_a_decompression_bomb_is_refused(write, monkeypatch):
    monkeypatch.setattr("kcomp.base.files.MAX_BYTES", 1 << 20)
    with pytest.raises(kcomp.FormatError, match="larger than the limit"):
        kcomp.read_cnf(write(gzip.compress(b"c" * (2 << 20))))


def test_a_library_call_stops_and_leaves_later_calls_unlimited():
    with pytest.raises(kcomp.TimeLimitError):
        kcomp.count(kcomp.CNF(hard_to_compile()), timeout=0.05)
    time.sleep(0.02)
    assert kcomp.count(kcomp.generate("queens", 8)) == 92


def test_a_small_count_imports_nothing_heavy(write):
    script = "import sys, kcomp.cli.main as m; m.main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-P", "-c", script, "count", write("p cnf 3 2\n1 2 3 0\n-1 -2 0\n")]
    count, *modules = subprocess.run(command, capture_output=True, text=True).stdout.split()
    assert count == "5"
    assert not {"numpy", "networkx", "pymetis", "gmpy2", "tqdm", "pysat", "matplotlib", "fractions"} & set(modules)


@pytest.mark.parametrize(
    ("text", "name", "status"),
    [
        ((DATA / "cases" / "sparse.wcnf").read_text(), "f.wcnf", 30),
        ((DATA / "cases" / "sparse.qdimacs").read_text(), "f.qdimacs", 10),
        ("p cnf 3000000 1\n1 3000000 0\n", "f.cnf", 10),
    ],
    ids=["wcnf", "qdimacs", "cnf"],
)
def test_memory_follows_a_files_size_and_not_its_largest_number(text, name, status, write):
    path = write(text, name)
    for words, expected in ((["solve", path], status), (["check", path], 0), (["equivalent", path, path], 0)):
        found, peak, _ = status_and_peak(*words, "--memory", "100M")
        assert (found, peak < 100) == (expected, True)


@pytest.mark.parametrize("command", ["sample", "best", "models"])
def test_an_answer_too_long_for_the_memory_limit_is_not_begun(command, write):
    status, peak, _ = status_and_peak(command, write("p cnf 10000000 1\n1 2 0\n"), "--memory", "100M")
    assert (status, peak < 125) == (3, True)


@pytest.mark.parametrize(
    "name",
    [
        *("build_dtree", "build_order", "primal_graph", "count", "compile_ddnnf", "compile_obdd", "read_cnf", "solve"),
        *("primes", "irredundant_dnf", "analyse_features", "cover", "explain", "entails", "diff", "disjoin"),
    ],
)
def test_a_time_limit_covers_the_encoding(name):
    path, start = DATA / "cases" / "anytime.wcnf", time.monotonic()
    given = path if name == "read_cnf" else kcomp.read_problem(path)
    with pytest.raises(kcomp.TimeLimitError):
        getattr(kcomp, name)(*[given] * (1 + (name in ("entails", "diff", "disjoin"))), timeout=0.1)
    assert time.monotonic() - start < 10


def test_a_verdict_is_unknown_if_the_encoding_passes_the_limit():
    problem = kcomp.read_problem(DATA / "cases" / "anytime.wcnf")
    assert kcomp.verify_compiled(kcomp.compile_ddnnf([[1]]), problem, timeout=0.1).status == "unknown"
