"""Fuzz one parser with atheris: any input must be read, or refused with one of kcomp's errors.

python fuzz/parsers.py TARGET [libFuzzer flags]

Without arguments, it lists the targets.
"""

import contextlib
import importlib
import io
import json
import os
import signal
import subprocess
import sys
import tempfile
import warnings
import zlib
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["kcomp"]):
    import kcomp
    import kcomp.apps.faults.common_causes
    import kcomp.apps.faults.reading
    import kcomp.apps.features.arithmetic
    import kcomp.apps.features.clones
    import kcomp.apps.features.configurations.validation
    import kcomp.apps.features.formats.featureide
    import kcomp.apps.features.formats.sxfm
    import kcomp.apps.features.formats.uvl
    import kcomp.apps.features.narrowing
    import kcomp.apps.features.reading
    import kcomp.apps.features.storing
    import kcomp.apps.maxsat.reading
    import kcomp.apps.netlists.aiger
    import kcomp.apps.netlists.bench
    import kcomp.apps.netlists.blif
    import kcomp.apps.networks.agrum_child
    import kcomp.apps.networks.agrum_files
    import kcomp.apps.networks.bif
    import kcomp.apps.networks.cases
    import kcomp.apps.networks.network
    import kcomp.apps.networks.uai
    import kcomp.apps.qbf.reading
    import kcomp.apps.theories.problem
    import kcomp.base.state_file
    import kcomp.cli.many.ledger
    import kcomp.cnf.expressions
    import kcomp.cnf.meaning
    import kcomp.cnf.names
    import kcomp.formats.dd_json
    import kcomp.formats.dddmp
    import kcomp.formats.dimacs
    import kcomp.formats.dnf
    import kcomp.formats.dtree
    import kcomp.formats.kc
    import kcomp.formats.kc_levels
    import kcomp.formats.nnf
    import kcomp.formats.opb
    import kcomp.formats.roots
    import kcomp.formats.vtree
    import kcomp.formats.weights_file
    import kcomp.obdd.expressions
    from kcomp.base import limits
    from kcomp.cli.main import main as command
    from kcomp.cnf.domain import domain_of
    from kcomp.cnf.origin import Origin
    from kcomp.queries.compiled import with_domain

ROOT = Path(__file__).parents[1]
CAR = kcomp.read_cnf(ROOT / "examples" / "car.cnf")
PRICED = kcomp.compile_ddnnf(ROOT / "examples" / "car.uvl")
ALARM = kcomp.read_network(ROOT / "examples" / "alarm.bif")
CASES = ROOT / "tests" / "data" / "cases"
LARGE = 5000  # valid files may declare millions of variables, which only slows the fuzzer


def formula(path):
    cnf = kcomp.read_cnf(path)
    if cnf.variables < LARGE:
        kcomp.count(cnf)
        cnf.is_valid()


def feature_model(path):
    """What is written back has the same configurations."""
    model = kcomp.read_cnf(path, ignore_typed=True)
    if model.variables < LARGE and isinstance(model, kcomp.FeatureModel):
        count = kcomp.count(model)
        kcomp.compile_ddnnf(model).save(path, "kc")
        kept = reread(kcomp.FeatureModel, path)
        for copy in (path.with_suffix(".uvl"), path.with_suffix(".xml")):
            kept.save(copy)
            assert reread(kcomp.count, copy) == count


def reread(reader, path):
    """No file of our own may be refused."""
    try:
        return reader(path)
    except kcomp.FormatError as error:
        raise AssertionError(error) from error


def stored_model(path):
    origin = Origin("feature model", path.read_bytes())
    circuit = with_domain(PRICED, domain_of(PRICED).but(origin=origin))
    kcomp.analyse_features(circuit, page=path)
    kcomp.Configurator(circuit).save_page(path)
    kcomp.FeatureModel(circuit).save(path.with_suffix(".xml"))


def compiled(path, variables=None):
    form = kcomp.load(path, variables=variables)
    if form.variables < LARGE:
        form.model()
        form.is_valid()
        form.save(path, "d4", renumber=True)
        form.smooth().marginals()


def problem(path):
    read = kcomp.read_problem(path)
    if read.variables < LARGE:
        assert bool(kcomp.solve(read)) == kcomp.compile_ddnnf(read).is_consistent()


def network(path):
    read = kcomp.read_network(path)
    if sum(map(len, read.states.values())) < LARGE:
        read.infer(mpe=True)
        read.infer_cases([{}] * 5, method="search")


def forked(kind, source, spare, result):
    """In place of a new interpreter for each input, which would take most of the time."""
    importlib.import_module("pyagrum")
    if child := os.fork():
        return not os.waitpid(child, 0)[1]
    try:
        signal.signal(signal.SIGSEGV, signal.SIG_DFL)
        signal.signal(signal.SIGABRT, signal.SIG_DFL)
        result.write_text(json.dumps(kcomp.apps.networks.agrum_child.loaded(kind, str(source), spare)))
        os._exit(0)
    finally:
        os._exit(1)


def foreign_network(path):
    kcomp.apps.networks.agrum_files._run_apart = forked
    network(path)


def fault_tree(path):
    kcomp.read_fault_tree(path)
    kcomp.risk(path)
    kcomp.risk(path, list=3, importance=True)


def netlist(path):
    read = kcomp.read_netlist(path)
    if len(read.inputs) + len(read.latches) < LARGE:
        kcomp.outputs(read)
        kcomp.reach(read)
        assert not kcomp.differences(read, read, by="number")


def assumptions(path):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert command(["count", str(ROOT / "examples" / "car.cnf"), "--assumptions", str(path)]) in (0, 2, 3)


def resealed(path):
    """Gets past the checksum, to fuzz what is behind it."""
    body = path.read_bytes()[:-4]
    path.write_bytes(body + zlib.crc32(body).to_bytes(4, "little"))
    compiled(path)


def checkpoint(path):
    """The container. What the slots hold is trusted once the checksum, the build and the formula agree."""
    body = path.read_bytes()[:-4]
    path.write_bytes(body + zlib.crc32(body).to_bytes(4, "little"))
    with contextlib.closing(kcomp.base.state_file.StateFile(str(path))) as file:
        for slot in file.slots().values():
            list(slot.chunks())


def journal(path):
    path.replace(path.with_name(kcomp.cli.many.ledger.JOURNAL))
    ledger = kcomp.cli.many.ledger.Ledger(str(path.parent), "compile")
    for entry in ledger.runs.values():
        ledger.has_whole(entry)


TARGETS = {
    "dimacs": formula,
    **dict.fromkeys(("uvl", "featureide", "sxfm"), feature_model),
    "stored-model": stored_model,
    "configurations": lambda path: kcomp.validate(PRICED, path),
    "where": lambda path: kcomp.count(kcomp.where(PRICED, path.read_text(errors="replace"))),
    **dict.fromkeys(("qdimacs", "wcnf", "smtlib", "dnf"), problem),
    "opb": formula,
    "open-psa": fault_tree,
    **dict.fromkeys(("aiger", "blif", "bench"), netlist),
    "roots": lambda path: kcomp.OBDDManager().load(path),
    "bif": network,
    "uai": network,
    **dict.fromkeys(("net", "xmlbif", "xdsl"), foreign_network),
    "evidence": ALARM.infer,
    "likelihood": lambda path: ALARM.infer(likelihood=path.read_text(errors="replace")),
    "uai-query": lambda path: ALARM.infer(map=path),
    "sdimacs": lambda path: kcomp.read_cnf(path).variables < LARGE and kcomp.maximise(path),
    "cases": ALARM.infer_cases,
    "dd-expression": lambda path: kcomp.OBDDManager(names="x y").add_expr(path.read_text(errors="replace")),
    "weights": lambda path: kcomp.count(CAR, weights=path),
    "dtree": lambda path: kcomp.compile_ddnnf(CAR, path),
    "vtree": lambda path: kcomp.compile_tdd(CAR, path),
    "expression": lambda path: kcomp.parse_expression(path.read_text(errors="replace")),
    "nnf": compiled,
    "d4": lambda path: compiled(path, CAR.variables),
    "dddmp": compiled,
    "dddmp-binary": compiled,
    "json": compiled,
    "assumptions": assumptions,
    "kc": resealed,
    "checkpoint": checkpoint,
    "batch-journal": journal,
}


def write_seeds(target, folder):
    texts = {
        "dimacs": [
            *(path.read_bytes() for path in (ROOT / "tests" / "data").glob("*/*.cnf*") if path.stat().st_size < LARGE),
            b"p cnf 9 3\nx1 -2 3 4 5 6 7 0\nx 2 2 -9 0\n1 8 0\n",
            b'c p name 1 "a" 0\np cnf 2 1\nc p helpers 2 0\n1 2 0\n',
            b'c kcomp meaning {"theory": "difference logic", "atoms": [[1, "Int", "<", "3", "x"]]}\np cnf 1 1\n1 0\n',
        ],
        "uvl": [
            b'namespace N\ninclude\n Boolean.*\nfeatures\n A {abstract, p -1.5, v [{t "x"}], constraint B => C}\n'
            b'  [1..*]\n   B // note\n   "C"\n  alternative\n   D /* note */\nconstraints\n !(B & C) | D <=> A\n',
            b"features\n A {p 2, t 'x'}\n  optional\n   B cardinality [0..2] {p {value .5, unit 'g'}}\n    or\n"
            b"     Integer C {p 3}\nconstraints\n sum(p) * 2 < 9 | avg(p, B) / C.p >= floor(-A.p)\n C > len(A.t)\n",
        ],
        "sxfm": [
            b"<feature_model><meta/><feature_tree>\n:r A(a)\n\t:m B\n\t\t:g (g) [1,*]\n\t\t\t: C(c)\n\t\t\t: C(d)\n"
            b"\t:o E\n</feature_tree><constraints>\nk: ~c or E\n</constraints></feature_model>"
        ],
        "stored-model": [domain_of(PRICED).origin.data],
        "configurations": [
            b'sep=;\nid;Diesel;"TowBar";Other\r\na;1;0;\nb;x;?;1\n',
            b'<configuration><feature manual="selected" automatic="undefined" name="Diesel"/></configuration>',
            b'Car\n"Engine"\n',
        ],
        "where": [b"Price <= 25000", b"Sunroof => avg(Price) / 2 = Car.Price"],
        "featureide": [
            *(path.read_bytes() for path in CASES.glob("*.xml")),
            b'<?xml version="1.0" encoding="UTF-8"?><featureModel><struct><and name="A"><alt mandatory="true" name="B">'
            b'<attribute name="p" value="1.5"/><feature name="C"/></alt></and></struct><constraints><rule><imp>'
            b"<not><var>A</var></not><disj><var>B</var><var>C</var></disj></imp></rule></constraints></featureModel>",
        ],
        "bif": [
            (CASES / "interval-states.bif").read_bytes(),
            (ROOT / "examples" / "alarm.bif").read_bytes(),
            b'variable "a" { type discrete[2] {x y}; property p = "q"; } variable b { type discrete [1] {z}; } /* c */'
            b'probability ("a" b) { table 0.5 0.5; } probability (b) { default 1; }',
        ],
        "qdimacs": [b"c 1 a\np cnf 5 4\ne 1 0\na 2 3 0\ne 4 0\n1 2 4 0\n-4 3 5 0\nx 2 4 5 0\n-1 -3 4 0\n"],
        "wcnf": [
            b"p wcnf 3 4 9\n9 1 2 0\n3 -1 0\n2 -2 3 0\n1 0\n",
            b"c note\nh 1 2 0\n4 -1 0\n4 -2 0\n",
            b"p wcnf 2 3 1.5\n-2 1 0\n2.5 2 0\n1.5 -1 -2 0\n",
        ],
        "smtlib": [
            *(path.read_bytes() for path in CASES.glob("*.smt2") if path.stat().st_size < 2000),
            b'(set-logic QF_RDL)(set-info :a "b")(declare-fun x () Real)(declare-const |y| Real)(declare-const p Bool)'
            b"(define-fun c () Real (/ 1 3))(assert (let ((d (- x y))) (! (ite p (< d c) (distinct x y 2.5)) :named n"
            b")))(assert (=> n (xor p (>= x (- 1))) (= x y)))(check-sat)(get-model)(exit)",
            b"(declare-const x Real)(declare-const y Real)(assert (or (< (+ x (* 2 y)) (ite (> x 0) y 1.5)) "
            b"(= (/ x 3) y)))(check-sat-assuming ((<= (- (* 3 x) y 1) 0)))",
        ],
        "opb": [
            b"* #variable= 4 #constraint= 2\n* w 1 0.3\n* p show 1 2 0\nmin: 1 x1 ;\n"
            b"+2 x1 -3 ~x2 x3 >= -1 ;\n1 x4 = 1 ;\n",
            b"7 a +5 b +3 c < 9;\nw a 1/2\n",
        ],
        "open-psa": [
            (ROOT / "examples" / "cooling.xml").read_bytes(),
            b'<opsa-mef><define-gate name="g"><xor><event name="a"/><not><event name="c.h"/></not></xor></define-gate>'
            b'<define-component name="c" role="private"><define-house-event name="h"><constant value="true"/>'
            b'</define-house-event></define-component><define-parameter name="p"><GLM><int value="0"/><pi/><pi/><pi/>'
            b'</GLM></define-parameter><define-CCF-group name="k" model="MGL"><members><basic-event name="a"/>'
            b'<basic-event name="b"/></members><distribution><parameter name="p"/></distribution><factor level="2">'
            b'<float value="0.1"/></factor></define-CCF-group></opsa-mef>',
        ],
        "aiger": [
            b"aag 4 1 1 1 2 1 1 1 1\n2\n4 8 4\n8\n7\n2\n1\n4\n5\n8 6 2\n6 2 5\ni0 a b\nl0 q\nc\nnote\n",
            b"aig 4 1 1 1 2\n8 1\n9\n\x01\x03\x02\x04o0 y\n",
        ],
        "blif": [
            b".model m\n.inputs a \\\n b\n.outputs y\n.latch y q re c 2\n.names a b q y # c\n1-0 1\n-11 1\n.end\n"
        ],
        "bench": [
            (ROOT / "examples" / "counter.bench").read_bytes(),
            b"INPUT(a)\nOUTPUT(y)\ny = LUT 0x6 (a, k)\nk = vdd",
        ],
        "roots": [],
        "checkpoint": [],
        "batch-journal": [(ROOT / "tests" / "data" / "batch-journal-1.jsonl").read_bytes()],
        "dnf": [b"p dnf 3 2\n1 -2 0\n3 0\n"],
        "uai": [
            *(path.read_bytes() for path in CASES.glob("*.uai")),
            b"MARKOV\n3\n2 1 3\n3\n0\n1 0\n2 0 2\n1 2.5\n2 1e-300 1\n6 0 1 1 2 0 1e300\n",
        ],
        "evidence": [b'John=calls, "Mary" = quiet # note\n', b"1\n2 0 1 3 0\n", b'John=calls|"quiet"'],
        "likelihood": [b'John=0.8,0.2 "Mary" = 1e-3, 2'],
        "uai-query": [b"2 0 3\n"],
        "sdimacs": [
            b"p cnf 4 2\ne 1 0\nr 0.25 2 3 0\ne 4 0\n1 2 4 0\n-1 3 0\n",
            b"p cnf 3 1\nc max 1 0\nc ind 2 0\n1 2 3 0\n",
        ],
        **{
            own: [(ROOT / "tests" / "data" / "networks" / f"wet.{own}").read_bytes()]
            for own in ("net", "xmlbif", "xdsl")
        },
        "cases": [b'sep=;\nJohn;Mary\r\ncalls;\n;"quiet"\n', b",Alarm\n0,rings\n1,\n2,'silent\n3,\n4,\n"],
        "dd-expression": [rb"\E x: ite(x, ~y, TRUE) => (\S x / y: y # x) (* note *)"],
        "dddmp-binary": [(CASES / "oxidd-binary.dddmp").read_bytes()],
        "assumptions": [b'1 -Sunroof 0\n# note\n"Car",name:Petrol\n'],
        "weights": [
            b"Car 0.5\n-Sunroof,1/4 # note\n",
            b"c 1 Car\nc 2 b\np cnf 2 0\nw 1 3\nw -1 1\n",
            (ROOT / "examples" / "popularity.txt").read_bytes(),
            b"w 1 0.5\nw 2 -1\n",
            b"c weights" + b" 1/3" * 22,
        ],
        "dtree": [b"3 1 Sunroof\n", b"s td 2 11 11\nb 1 1 2 3 4 5 6 7 8 9 10 11\nb 2 1\n1 2\n"],
        "expression": [b"a & (b | !c) -> true <-> a xor d"],
        "kc": [path.read_bytes() for path in (ROOT / "tests" / "data").glob("*.kc")],
    }
    for index, text in enumerate(texts.get(target, [])):
        (folder / str(index)).write_bytes(text)
    if target == "dddmp":
        (folder / "oxidd").write_bytes((CASES / "oxidd-plain.dddmp").read_bytes())
    if target == "checkpoint":
        kcomp.base.state_file.write_state(str(folder / "state"), {"release": "1"}, {"a": iter([1, b"2"]), "b": b""})
    if target == "roots":
        manager = kcomp.OBDDManager(names="x y z")
        for format in ("json", "dddmp"):
            manager.dump(folder / format, {text: manager.add_expr(text) for text in ("x & y", "x ^ z", "TRUE")}, format)
    if target == "dtree":
        kcomp.build_dtree(CAR).save(folder / "car")
    elif target == "vtree":
        kcomp.build_vtree(CAR).save(folder / "car")
    elif target not in texts:
        (kcomp.compile_ddnnf if target in ("nnf", "d4") else kcomp.compile_obdd)(CAR).save(folder / "car", target)


@contextlib.contextmanager
def scratch_folder():
    """libFuzzer ends the process without unwinding. So a shell removes the folder, once its pipe from here closes."""
    folder = tempfile.mkdtemp(prefix="kcomp-fuzz-")
    remover = ["sh", "-c", 'read -r _; rm -rf "$0"', folder]
    unsanitized = {"PATH": os.environ["PATH"]}
    with subprocess.Popen(remover, stdin=subprocess.PIPE, env=unsanitized, start_new_session=True):
        yield Path(folder)


def fuzz(target, flags, folder):
    (folder / "corpus").mkdir()
    write_seeds(target, folder / "corpus")

    def one(data):
        (folder / "input").write_bytes(data)
        with contextlib.suppress(kcomp.KcompError), limits.limited(2, "300M"):
            TARGETS[target](folder / "input")

    atheris.Setup([sys.argv[0], str(folder / "corpus"), "-max_len=1500", *flags], one)
    atheris.Fuzz()


def main():
    if not sys.argv[1:]:
        print(*TARGETS, sep="\n")
        return
    target, *flags = sys.argv[1:]
    warnings.simplefilter("ignore")
    with scratch_folder() as folder:
        fuzz(target, flags, folder)


if __name__ == "__main__":
    main()
