import os
import random
import signal
import threading
import time

import pytest
from formulas import formulas, hard_to_compile, some_projection
from oracles import checked_nnf_table, cnf_table, models_of

import kcomp
from kcomp.base.options import SIMPLIFICATIONS
from kcomp.compile.parallel import Runs


@pytest.fixture
def eager(monkeypatch):
    """Splits even the smallest search, and records that it did."""
    from kcomp.compile import parallel

    splits, split = [], parallel.in_parts
    monkeypatch.setattr(parallel, "in_parts", lambda *arguments: splits.append(1) or split(*arguments))
    return splits, lambda steps: monkeypatch.setattr("kcomp.compile.attempt.SLICE", steps)


@pytest.mark.parametrize("jobs", [2, 5])
@pytest.mark.parametrize("branching", ["auto", "dtree"])
def test_the_joined_circuit_is_an_equivalent_decision_dnnf(jobs, branching, eager, nnf_text):
    (splits, split_after), rng = eager, random.Random(jobs)
    for i, (clauses, n) in enumerate(formulas(jobs, 100, most=13, least=7)):
        split_after(rng.choice([1, 200, 500]))
        options = {"jobs": jobs, "branching": branching, "without": SIMPLIFICATIONS * (i % 2)}
        cnf, table = kcomp.CNF(clauses, n), cnf_table(clauses, n)
        assert checked_nnf_table(nnf_text(kcomp.compile_ddnnf(cnf, **options))) == table, clauses
        assert kcomp.count(cnf, **options) == table.bit_count()
        shown = some_projection(rng, n)
        models = kcomp.compile_ddnnf(cnf, project=shown, **options).models()
        assert sorted(map(tuple, models)) == models_of(table, n, shown)
    assert len(splits) > 100


def test_a_small_formula_is_not_split(eager):
    assert kcomp.count(kcomp.generate("queens", 6), jobs=2) == 4
    assert not eager[0]


def test_each_cube_is_handed_out_once_however_unevenly_jobs_take_them():
    runs = Runs(64, 3)
    fast, slow = runs.of(0), runs.of(1)
    assert sorted([next(slow), *fast, *slow, *runs.of(2)]) == list(range(64))


def test_a_limit_stops_every_job():
    before = threading.active_count()
    with pytest.raises(kcomp.TimeLimitError):
        kcomp.compile_ddnnf(kcomp.CNF(hard_to_compile()), jobs=3, timeout=0.7)
    assert threading.active_count() == before


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local, local.get_client() as client:
        yield client


def test_a_worker_killed_midway_costs_only_its_part(cluster):
    cnf = kcomp.generate("random", 58, density=2.3, seed=1)
    pids, killed = cluster.run(os.getpid), []

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            running = cluster.run(lambda dask_worker: len(dask_worker.state.executing))
            for address in [address for address, tasks in running.items() if tasks][:1]:
                os.kill(pids[address], signal.SIGKILL)
                killed.append(address)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    circuit = kcomp.compile_ddnnf(cnf, scheduler=cluster.scheduler.address, timeout=200)
    killer.join()
    assert killed
    assert circuit.equivalent(kcomp.compile_ddnnf(cnf))
    assert circuit.count() == kcomp.count(cnf, scheduler=cluster.scheduler.address)


def test_compare_runs_on_a_cluster(cluster, write):
    files = [write("p cnf 3 1\n1 2 0\n"), write("junk", "bad.cnf")]
    rows = kcomp.compare(files, None, ["ddnnf", "obdd"], scheduler=cluster.scheduler.address)
    assert [(row["status"], row["count"]) for row in rows] == [("ok", "6")] * 2 + [("error", None)] * 2
