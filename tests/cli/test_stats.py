import json

import pytest
from formulas import hard_to_compile

import kcomp
from kcomp.cli.main import main


@pytest.fixture
def formula(tmp_path):
    kcomp.generate("random", 40, density=3, seed=1).save(tmp_path / "f.cnf")
    return str(tmp_path / "f.cnf")


@pytest.mark.parametrize("command", ["count", "solve", "models --limit 3", "marginals", "backbone", "sample --seed 1"])
def test_statistics_leave_the_answer_as_it_is(command, formula, capsys):
    def printed(*more):
        main([*command.split(), formula, *more])
        return capsys.readouterr()

    plain, with_stats = printed(), printed("--stats")
    assert (plain.out, plain.err) == (with_stats.out, "")
    assert "reading" in with_stats.err
    as_json = printed("--json", "--stats")
    answer = json.loads(as_json.out)
    assert answer.pop("stats")["peak_mb"] > 1
    assert (answer, as_json.err) == (json.loads(printed("--json").out), "")


def test_statistics_tell_each_stage_of_a_compilation(formula, tmp_path, capsys):
    assert main(["compile", formula, "-o", str(tmp_path / "f.kc"), "--json", "--stats", "--cache", "2k"]) == 0
    facts = json.loads(capsys.readouterr().out)["stats"]
    assert {"reading", "simplifying", "dtrees", "search", "finishing", "writing"} <= set(facts["seconds"])
    assert facts["engines"]["search"]["outcome"] == "finished"
    assert facts["simplified"][0]["clauses"][0] == 120
    assert facts["searches"][0]["width"] > 5
    assert min(facts[name] for name in ("decisions", "conflicts", "cache_hits", "cache_evictions")) > 0


def test_a_limit_keeps_the_statistics(tmp_path, capsys):
    kcomp.CNF(hard_to_compile()).save(path := tmp_path / "hard.cnf")
    assert main(["count", str(path), "--stats", "--timeout", "0.7"]) == 3
    assert "steps, stopped" in capsys.readouterr().err
