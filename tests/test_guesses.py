"""A natural guess in Python works, or says what to write."""

import inspect
import itertools
from fractions import Fraction

import numpy as np
import pysat.formula
import pytest
from places import ROOT

import kcomp

CNF = kcomp.CNF([[1, 2], [-2, 3]], names=["a", "b", "c"])
A, B, C = kcomp.variables("a b c")


def test_a_results_truth_is_its_answer():
    assert kcomp.solve(CNF)
    assert not kcomp.solve(kcomp.CNF([[1], [-1]]))
    assert not kcomp.compile_ddnnf(kcomp.CNF([[1], [-1]]))
    with pytest.raises(kcomp.UsageError, match="neither true nor false"):
        bool(kcomp.solve(kcomp.CNF([[1], [-1]]), "gsat", flips=5))


def test_results_by_variable_take_names():
    circuit = kcomp.compile_ddnnf(CNF)
    marginals = circuit.marginals()
    assert (marginals["a"], marginals.get("b"), "c" in marginals, "z" in marginals) == (3, 2, True, False)
    assert circuit.probabilities()["b"] == 0.5
    for key, advice in (("z", "no variable is named"), (-1, "negative literal"), (9, "no variable 9")):
        with pytest.raises(KeyError, match=advice):
            marginals[key]


@pytest.mark.parametrize("names", [["a", "b"], ("a", "b"), "a b", {"a": 1, "b": 2}, np.array(["a", "b"])])
def test_names_come_in_any_shape(names):
    assert kcomp.CNF([[1]], names=names).names == kcomp.OBDDManager(names=names).names == {1: "a", 2: "b"}


@pytest.mark.parametrize(
    "weights",
    [[0.25, 0.5, 1], np.array([0.25, 0.5, 1]), [(0.25, 0.75), (0.5, 0.5), (1, 0)], {"a": (0.25, 0.75), 2: 0.5, 3: 1}],
)
def test_weights_come_in_any_shape(weights):
    assert kcomp.count(CNF, weights=weights) == kcomp.compile_obdd(CNF).count(weights=weights) == Fraction(5, 8)


@pytest.mark.parametrize(("weights", "advice"), [([0.5], "each of the 3"), ({"a": 0.3, 1: 0.4}, "two weights")])
def test_weights_that_do_not_fit_are_refused(weights, advice):
    with pytest.raises(kcomp.UsageError, match=advice):
        kcomp.count(CNF, weights=weights)


def test_circuits_are_equal_when_their_answers_are():
    circuit = kcomp.compile_ddnnf(CNF)
    assert circuit == kcomp.compile_ddnnf(CNF, "reverse") == kcomp.compile_obdd(CNF) == circuit.forget([])
    assert len({circuit, circuit.smooth(), circuit.condition([1])}) == 2
    assert circuit != kcomp.compile_ddnnf(CNF, weights={1: 0.5})
    assert circuit != kcomp.compile_ddnnf(kcomp.CNF(CNF.clauses, 4))


def test_changing_a_copy_says_so():
    for change in (lambda: CNF.clauses.append([1]), lambda: CNF.names.update({1: "z"})):
        with pytest.warns(kcomp.KcompWarning, match=r"only a copy: .*kcomp\.CNF\("):
            change()
    clauses = CNF.clauses
    clauses.append([-1])
    assert (kcomp.count(CNF), kcomp.count(kcomp.CNF(clauses))) == (4, 1)


@pytest.mark.parametrize("compiler", [kcomp.compile_ddnnf, kcomp.compile_obdd])
def test_a_variable_goes_wherever_a_literal_does(compiler):
    form = compiler(CNF)
    assert [form.count(own) for own in ([A], ~A, A & ~B, {A: True, B: False}, [-A, "b"])] == [3, 1, 2, 2, 1]
    assert kcomp.count(CNF, ~A) == kcomp.count(CNF, assume=[~A]) == 1
    assert form.count(weights={A: 0.3}) == form.count(weights={~A: 0.7}) == Fraction(8, 5)
    assert (form.condition([A]).count(), form.marginals()[B], kcomp.count(CNF, project=[A, C])) == (3, 2, 3)
    assert sorted(form.forget([A]).models()) == sorted(form.forget(A).models()) == sorted(form.forget("a").models())
    for subject in (form, CNF):
        assert [subject.entails(own) for own in (A | B, A, B >> C, A & B, A | (B & C))] == [1, 0, 1, 0, 1]
        assert (subject.is_implicant(B & C), subject.backbone(~A)) == (True, [-1, 2, 3])
        assert subject.equivalent((A | B) & (B >> C))
    assert kcomp.explain(CNF, [~A, ~B]).choices == [-1, -2]
    assert kcomp.build_order(CNF, [C, A, B]).variables == [3, 1, 2]


def test_a_formula_by_name_combines_with_an_obdd(quiet):
    diagram = kcomp.compile_obdd(CNF)
    manager = diagram.manager
    assert (diagram & A).count() == (A & diagram).count() == 3
    assert diagram ^ ((A | B) & (B >> C)) == manager.false
    assert (manager.true & kcomp.exactly(2, [A, B, C])).count() == 3
    assert diagram.ite(A, B ^ C) == diagram.ite(manager.var(A), manager.add_expr("b ^ c"))
    assert diagram.exists([manager.var("a")]) == diagram.exists(manager.var(A)) == manager.clause(~B | C)
    assert diagram.count(manager.cube("a -b")) == 2
    assert diagram.compose({A: B & C}) == manager.cube(B & C)
    manager.declare(*(colour := kcomp.one_of("colour", "red green blue")))
    assert (manager.true & (colour != "red")).count() == 8 * 2


def test_problems_take_variables():
    assert kcomp.count([[A, B], [~B, C]]) == 4
    assert kcomp.solve(kcomp.MaxSAT(A | B, [(3, ~A), (2, [~B]), (1, C | A)])).cost == 2
    assert not kcomp.solve(kcomp.QBF([("e", A), ("a", [B])], A == B))


def test_comparing_formulas_makes_a_formula(quiet):
    assert [kcomp.count([own, A]) for own in (A == B, A != B, A >> B, A << B, True >> B)] == [1, 1, 1, 2, 1]
    assert kcomp.CNF([A == B, A]).model() == [1, 2]
    assert kcomp.CNF([~(A == B), A]).model() == kcomp.CNF([A != B, A]).model() == [1, -2]
    assert (B in [A, B], C in [A, B], [A, B].index(B), A == "a") == (True, False, 1, False)
    with pytest.warns(kcomp.KcompWarning, match="equivalent"):
        assert not bool((A & B) == (B & A))


@pytest.mark.parametrize("kind", [str, lambda path: path])
def test_a_path_goes_wherever_a_formula_does(kind, tmp_path):
    path, saved = kind(ROOT / "examples" / "car.uvl"), kind(tmp_path / "car.kc")
    (circuit := kcomp.compile_ddnnf(path)).save(saved)
    assert circuit == kcomp.compile(path) == kcomp.compile_obdd(path)
    assert circuit == kcomp.compile_obdd(saved)
    assert kcomp.count(path) == kcomp.count(saved) == kcomp.count(circuit) == kcomp.count(kcomp.CNF(path)) == 54
    assert all([kcomp.verify(saved, path), kcomp.solve(path), kcomp.solve(saved), kcomp.entails(path, saved)])
    assert all([circuit.equivalent(path), circuit.entails(path), kcomp.CNF(path).equivalent(saved)])
    assert kcomp.primes(path) == kcomp.primes(saved)
    assert kcomp.build_dtree(path).width <= len(kcomp.build_order(path).variables) == len(kcomp.primal_graph(path))
    assert sorted(kcomp.disjoin(path, saved).models()) == sorted(circuit.models())


def test_answers_come_by_name():
    circuit = kcomp.compile_ddnnf(CNF, weights={"a": 0.75, "b": 0.5, "c": 0.75})
    assert circuit.sample(2, ~A, names=True) == [["-a", "b", "c"]] * 2
    assert circuit.model(~A, names=True) == circuit.model_at(0, ~A, names=True) == CNF.model(~A, names=True)
    assert list(circuit.models(~A, names=True)) == list(CNF.models(~A, names=True)) == [["-a", "b", "c"]]
    assert circuit.backbone(B, names=True) == CNF.backbone(B, names=True) == ["b", "c"]
    assert circuit.probabilities(B, names=True) == {"a": 0.75, "b": 1, "c": 1}
    assert circuit.marginals(task="mc", names=True) == {"a": 3, "b": 2, "c": 3}
    assert circuit.best(2, B, names=True, with_weights=True) == [
        (Fraction(9, 32), ["a", "b", "c"]),
        (Fraction(3, 32), ["-a", "b", "c"]),
    ]


def test_a_data_frames_columns_go_by_name():
    frame = pytest.importorskip("pandas").DataFrame
    circuit = kcomp.compile_ddnnf(A & ~B)
    values, gradients = circuit.evaluate(frame([{"b": 0.1, "a": 0.9}]), gradients=True)
    assert (values.tolist(), gradients.tolist()) == (pytest.approx([0.81]), [pytest.approx([-0.9, 0.9])])
    assert circuit.evaluate(frame([[0.9, 0.1]])) == circuit.evaluate(frame([{2: 0.1, 1: 0.9}])) == pytest.approx(0.81)
    for row, cause in (({"a": 0.5}, "no column for b"), ({"a": 0.5, "z": 0.5}, "named 'z'")):
        with pytest.raises(kcomp.UsageError, match=cause):
            circuit.evaluate(frame([row]))


def test_other_formulas_are_taken_whole():
    theirs = pysat.formula.CNF(from_clauses=[[1, 2]])
    theirs.nv = 4
    assert kcomp.count(theirs) == kcomp.count(kcomp.CNF(theirs)) == 4 * kcomp.count([[1, 2]]) == 12
    assert kcomp.CNF(CNF) == CNF
    cardinal = pysat.formula.CNFPlus()
    cardinal.append([[1, 2], 1], is_atmost=True)
    assert kcomp.count(cardinal) == 3
    with pytest.raises(
        kcomp.UsageError, match=r"pysat\.formula\.WCNF holds more than clauses: pass it to kcomp.MaxSAT"
    ):
        kcomp.CNF(pysat.formula.WCNF())


@pytest.mark.parametrize(
    ("guess", "advice"),
    [
        ("cnf.append([1])", r"kcomp.CNF\("),
        ("cnf.clauses += [[1]]", r"kcomp.CNF\("),
        ("cnf.count()", r"kcomp.count\(cnf\)"),
        ("cnf & cnf", "compile_obdd"),
        ("circuit.weights = {}", "cannot be changed"),
        ("circuit & circuit", "compile_obdd"),
        ("~circuit", "compile_obdd"),
        ("diagram & True", "manager.true"),
        ("circuit.counts([1, 2])", "list of literals"),
        ("circuit.count(['aa'])", "did you mean 'a'"),
        ("kcomp.count('a & b')", "parse_expression"),
        ("kcomp.compile_ddnnf(circuit)", "is compiled"),
        ("circuit.count(a | b)", "a & ~b"),
        ("circuit.count([a & b])", "a literal is"),
        ("diagram.manager.clause(a & b)", r"a \| ~b"),
        ("circuit.count(kcomp.variables('z'))", "no variable is named 'z'"),
        ("kcomp.OBDDManager(['a'])", "names="),
    ],
)
def test_a_guess_that_cannot_work_says_what_to_write(guess, advice):
    names = {"kcomp": kcomp, "cnf": CNF, "circuit": kcomp.compile_ddnnf(CNF), "diagram": kcomp.compile_obdd(CNF)}
    names |= {"a": A, "b": B}
    with pytest.raises(kcomp.UsageError, match=advice):
        exec(guess, names)


@pytest.mark.parametrize(
    "call",
    [
        lambda: kcomp.count(CNF, task="mc", weights={1: 0.5}),
        lambda: kcomp.count(CNF, task="wmc", project=[1]),
        lambda: kcomp.count(CNF, weights={2: 0.5}, project=[1]),
        lambda: kcomp.compile_ddnnf(CNF).count(task="mc", weights={1: 0.5}),
        lambda: kcomp.compile_obdd(CNF, jobs=2),
        lambda: kcomp.compile_obdd(CNF, builder="top-down", dtree="mcs"),
        lambda: kcomp.compile_obdd(kcomp.compile_ddnnf(CNF), builder="bottom-up"),
        lambda: kcomp.solve(CNF, flips=5),
        lambda: kcomp.generate("queens", 4, seed=1),
    ],
)
def test_an_argument_without_effect_gets_a_warning(call):
    with pytest.warns(kcomp.KcompWarning, match="no effect|ignored"):
        call()


def public_calls():
    circuit, diagram = kcomp.compile_ddnnf(CNF), kcomp.compile_obdd(CNF)
    yield from (getattr(kcomp, name) for name in kcomp.__all__ if name.islower() and name != "compare")
    yield from (kcomp.CNF, kcomp.OBDDManager)
    for owner in (CNF, circuit, diagram, diagram.manager, kcomp.build_dtree(CNF)):
        members = (getattr(owner, name) for name in dir(type(owner)) if name[0] != "_")
        yield from filter(inspect.ismethod, members)


@pytest.mark.parametrize("call", list(public_calls()), ids=lambda call: call.__qualname__)
def test_no_argument_of_the_wrong_kind_gives_a_raw_error(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    circuit, owner = kcomp.compile_ddnnf(CNF), getattr(call, "__self__", None)
    circuit.save("f.kc")
    sound = {"cnf": CNF, "formula": CNF, "compiled": circuit, "family": "queens", "n": 2, "text": "a", "node": 0}
    sound |= {"path": "f.kc", "assumptions": [[1]], "weights": np.ones((1, 3)), "operator": "and", "functions": {}}
    sound |= dict.fromkeys(("other", "then", "otherwise"), owner) | {"index": 0, "literal": 1, "values": "0" * 8}
    sound |= {"nodes": {}, "root": True, "tree": True, "old": CNF, "new": CNF, "cost": "Price"}
    sound |= {"model": kcomp.read_cnf(ROOT / "examples" / "car.uvl")}
    parameters = [p for p in inspect.signature(call).parameters.values() if p.kind is not p.VAR_KEYWORD]
    required = {p.name: sound.get(p.name, [1]) for p in parameters if p.default is p.empty}
    rest = next((p.name for p in parameters if p.kind is p.VAR_POSITIONAL), None)
    wrong = [None, "z", 1.5, -1, [], [None], [[1], "z"], {"z": None}, {1: [2]}, object(), np.ones(2), CNF, circuit]
    raw = []
    for parameter, value in itertools.product(parameters, wrong):
        if parameter.name == "scheduler" and isinstance(value, str):
            continue
        try:
            result = call(value) if rest else call(**required | {parameter.name: value})
            list(result) if hasattr(result, "__next__") else None
        except (kcomp.KcompError, OSError):
            pass
        except Exception as error:
            raw.append((parameter.name, value, error))
    assert raw == []
