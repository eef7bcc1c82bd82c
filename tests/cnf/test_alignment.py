import json

import pytest
from places import ROOT

import kcomp

AB = "c 1 a\nc 2 b\np cnf 2 1\n1 -2 0\n"
BA = "c 1 b\nc 2 a\np cnf 2 1\n2 -1 0\n"
SWAPPED = "c 1 b\nc 2 a\np cnf 2 1\n1 -2 0\n"


def test_named_files_meet_by_name_unless_told_otherwise(cli, write):
    ab, ba, swapped = write(AB, "ab"), write(BA, "ba"), write(SWAPPED, "swapped")
    cli("compile", ab, "-o", "ab.kc")
    for command in ("equivalent", "verify"):
        assert cli(command, "ab.kc", ba).err == ""
        cli(command, "ab.kc", swapped, status=1)
        cli(command, "ab.kc", swapped, "--by", "number")
        cli(command, "ab.kc", ba, "--by", "number", status=1)
        cli(command, "ab.kc", write("p cnf 2 1\n1 -2 0\n"))
        assert "has no names" in cli(command, "ab.kc", write("p cnf 2 1\n1 -2 0\n"), "--by", "name", status=2).err


def test_a_variable_of_one_side_is_free_in_the_other(cli, write):
    ab, more = write(AB, "ab"), write("c 1 z\nc 2 a\nc 3 b\np cnf 3 2\n2 -3 0\n1 0\n", "more")
    result = cli("equivalent", ab, more, "--names", "--json", status=1)
    assert "more has z" in result.err
    assert json.loads(result.out)["counter_model"][2] == "-z"
    cli("equivalent", ab, more, "--assume", "z")
    assert "only the formula has z" in cli("verify", ab, more, status=1).out


def test_a_repeated_name_is_not_guessed():
    first, second = (kcomp.compile_ddnnf(kcomp.CNF([[1]], names=names)) for names in ("a a b", "b a a"))
    with pytest.raises(kcomp.UsageError, match="2 variables named 'a'"):
        first.equivalent(second)


@pytest.mark.parametrize("declared", [{"project": [1]}, {"weights": {1: 0.5}}, {"multiplier": 2}])
def test_a_circuit_for_another_task_is_not_proved(declared):
    plain, other = kcomp.CNF([[1, 2]]), kcomp.CNF([[1, 2]], **declared)
    for source, formula in ((plain, other), (other, plain)):
        assert (
            "does not answer the formula's task" in kcomp.verify_compiled(kcomp.compile_ddnnf(source), formula).reason
        )


def test_the_task_option_applies_to_both_sides_of_verify(cli, write):
    formula = write("p cnf 2 1\nw 1 0.3\n1 2 0\n")
    cli("compile", formula, "-o", "f.nnf")
    assert "--task mc" in cli("verify", "f.nnf", formula, status=1).out
    cli("verify", "f.nnf", formula, "--task", "mc")
    cli("verify", "f.nnf", formula, "--weights", formula)


@pytest.mark.parametrize("way", ["compile", "order", "copy", "kc", "dddmp", "json", "dd"])
def test_formulas_in_one_manager_meet_by_name(way, tmp_path):
    first = kcomp.compile_obdd(kcomp.CNF([[1, 2]], names=["a", "b"]))
    cnf, manager = kcomp.CNF([[1], [-2]], names=["c", "b"]), first.manager
    with pytest.warns(kcomp.KcompWarning, match="only the manager has a, and only .* has c"):
        second = brought(cnf, manager, way, tmp_path)
    assert manager.names == {1: "a", 2: "b", 3: "c"}
    assert list((first & second).models()) == [[1, -2, 3]]
    assert second.count() == (2 if way == "dd" else 1)
    assert (first & manager.var("c")).count(["c"]) == 3


def brought(cnf, manager, way, folder):
    if way in ("compile", "order"):
        return kcomp.compile_obdd(cnf, "auto" if way == "compile" else ["c", "b"], manager=manager)
    if way == "copy":
        return manager.copy(kcomp.compile_ddnnf(cnf))
    if way == "dd":
        pytest.importorskip("dd")
        return manager.from_dd(kcomp.compile_obdd(cnf).to_dd())
    kcomp.compile_obdd(cnf).save(folder / f"f.{way}")
    return kcomp.load(folder / f"f.{way}", manager=manager)


def test_by_number_overrides_names_in_a_manager(quiet):
    first = kcomp.compile_obdd(kcomp.CNF([[1]], names=["a", "b"]))
    assert kcomp.compile_obdd(kcomp.CNF([[1]], names=["b", "a"]), manager=first.manager, by="number") == first


def test_a_name_that_is_anothers_number_is_not_guessed(cli, write):
    formula = write("c 1 2\nc 2 b\nc 3 2019\np cnf 3 1\n1 0\n")
    cnf = kcomp.read_cnf(formula)
    with pytest.raises(kcomp.UsageError, match="'name:2' for the name"):
        kcomp.count(cnf, ["2"])
    assert [kcomp.count(cnf, [literal]) for literal in (2, "name:2", "-name:2", "2019")] == [2, 4, 0, 2]
    result = cli("count", formula, "--assume", "-2")
    assert (result.out, "taking the number" in result.err) == ("2\n", True)
    model = cli("models", formula, "--limit", 1, "--names").out
    assert (model, cli("count", formula, "--assume", model).out) == ("name:2 -b -name:2019 0\n", "1\n")


@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd])
def test_a_mappings_values_count(compile):
    cnf = kcomp.read_cnf(ROOT / "examples" / "car.cnf")
    form, given, meant = compile(cnf), {"Electric": False, 7: True, "-Manual": 0}, [-4, 7, 5]
    for query in (form.count, form.marginals, form.model, form.backbone, form.condition, form.entails):
        assert query(given) == query(meant)
    assert kcomp.count(cnf, given) == form.count(meant) != form.count([4, 7, -5])
    assert set(meant) <= set(kcomp.solve(cnf, assume=given).model)
    assert kcomp.CNF([{1: False, 2: True}]).clauses == [[-1, 2]]
    for wrong in ([True, True], {"Electric": "no"}, {"Electric": None}, {1: 0.3}):
        with pytest.raises(kcomp.UsageError, match="True"):
            form.count(wrong)
