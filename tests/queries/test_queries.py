import collections
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from formulas import formulas, some_literals, some_projection, some_weights
from oracles import cnf_table, models_of, weight_of

import kcomp

pytestmark = pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd])


def cases(compile, seed, count=90, weighted=False, negative=True):
    """A compiled form, its shown variables, assumptions, and the models that agree with them."""
    rng = random.Random(seed)
    for clauses, n in formulas(seed, count, most=8):
        projection = some_projection(rng, n) if rng.random() < 0.3 else None
        shown = list(range(1, n + 1)) if projection is None else projection
        weights = some_weights(rng, n, negative) if weighted else None
        form = compile(kcomp.CNF(clauses, n, weights=weights, project=projection))
        every = models_of(cnf_table(clauses, n), n, shown)
        for assume in ([], *(some_literals(rng, shown) for _ in range(3))):
            yield form, shown, assume, [model for model in every if set(assume) <= set(model)]


def test_counts_and_checks_agree_with_truth_tables(compile):
    for form, shown, assume, models in cases(compile, 20):
        assert form.count(assume) == len(models)
        assert form.counts([assume, assume]) == [len(models)] * 2
        assert form.is_consistent(assume) == bool(models) == (not form.entails([-lit for lit in assume]))
        assert tuple(form.model(assume)) in models if models else form.model(assume) is None
        agreeing = 0 if any(-lit in assume for lit in assume) else 2 ** (len(shown) - len(set(assume)))
        assert form.is_implicant(assume) == form.is_valid(assume) == (len(models) == agreeing)
        other = form.counter_model(assume)
        assert other is None if len(models) == agreeing else set(assume) <= set(other) and tuple(other) not in models


def test_models_cubes_and_indices_agree_with_truth_tables(compile):
    for form, _, assume, models in cases(compile, 21):
        listed = list(form.models(assume))
        assert sorted(map(tuple, listed)) == models
        assert list(form.models(assume, limit=2)) == listed[:2]
        assert [form.model_at(i, assume) for i in range(len(listed))][-9:] == listed[-9:]
        cubes = list(form.models(assume, partial=True))
        assert all(sum(set(cube) <= set(model) for cube in cubes) == 1 for model in models)
        assert sum(form.count(cube) for cube in cubes if form.is_implicant(cube)) == len(models)
        with pytest.raises(kcomp.UsageError):
            form.model_at(len(models), assume)


def test_marginals_agree_with_truth_tables(compile):
    for form, shown, assume, models in cases(compile, 22):
        assert form.marginals(assume) == {v: sum(v in model for model in models) for v in shown}
        assert not models or form.probabilities(assume) == {v: sum(v in m for m in models) / len(models) for v in shown}
        if models:
            assert form.backbone(assume) == sorted(set.intersection(*map(set, models)), key=abs)
        else:
            with pytest.raises(kcomp.UsageError, match="no model"):
                form.backbone(assume)


@pytest.mark.parametrize("negative", [False, True])
def test_weighted_counts_and_marginals_agree_with_truth_tables(compile, negative):
    for form, shown, assume, models in cases(compile, 23, weighted=True, negative=negative):
        weights = form.weights
        total = sum(weight_of(model, weights) for model in models)
        marginals = {v: sum(weight_of(model, weights) for model in models if v in model) for v in shown}
        assert (form.count(assume), form.marginals(assume)) == (total, marginals)
        assert float(form.count(assume, exact=False)) == pytest.approx(total, rel=1e-12, abs=0)
        rounded = {v: float(count) for v, count in form.marginals(assume, exact=False).items()}
        assert rounded == pytest.approx(marginals, rel=1e-9, abs=0 if negative else 1e-13 * total)
        assert form.count(assume, task=form.task.replace("w", "")) == len(models)
        assert form.count(assume, weights={}) == len(models)


def test_a_batch_gives_each_count_and_gradient(compile):
    rng = np.random.default_rng(24)
    for form, shown, assume, models in cases(compile, 24, count=50):
        n = form.variables
        batch = rng.choice([0, 1, -1, 0.3, 2.5], size=(3, n, 2))
        values, gradients = form.evaluate(batch, assume, gradients=True)
        for row, value, gradient in zip(batch, values, gradients, strict=True):
            weights = {sign * v: row[v - 1, (1 - sign) // 2] for v in shown for sign in (1, -1)}
            assert value == pytest.approx(sum(weight_of(model, weights) for model in models), abs=1e-9)
            expected = np.zeros((n, 2))
            for lit in weights:
                others = weights | {lit: 1}
                expected[abs(lit) - 1, int(lit < 0)] = sum(weight_of(m, others) for m in models if lit in m)
            assert gradient == pytest.approx(expected, abs=1e-9)


def test_a_batch_of_probabilities_in_logarithms(compile):
    form = compile(kcomp.CNF([[v] for v in range(1, 501)] + [[501, 502]]))
    values, gradients = form.evaluate(np.full((1, 502), 0.01), gradients=True, log=True)
    assert values[0] == pytest.approx(500 * math.log(0.01) + math.log(1 - 0.99**2))
    assert gradients[0] == pytest.approx([100] * 500 + [0.99 / (1 - 0.99**2)] * 2)


def test_floating_counts_neither_underflow_nor_overflow(compile):
    form = compile(kcomp.CNF([[v, v + 1] for v in range(1, 400, 2)]))
    for power in (-90, 90):
        weight = Fraction(10) ** power
        weights = {sign * v: weight if sign > 0 else 1 for v in range(1, 401) for sign in (1, -1)}
        exact = (weight * weight + 2 * weight) ** 200
        rounded = form.count(weights=weights, exact=False)
        assert isinstance(rounded, Decimal)
        assert abs(Fraction(rounded) / exact - 1) < 1e-12


@pytest.mark.parametrize("weighted", [False, True])
def test_the_best_models_come_in_order(compile, weighted):
    for form, _, assume, models in cases(compile, 25, count=60, weighted=weighted, negative=False):
        weights = form.weights

        def merit(model, weights=weights):
            return weight_of(model, weights) if weighted else -sum(lit > 0 for lit in model)

        best = [tuple(model) for model in form.best(12, assume)]
        assert len(set(best) & set(models)) == len(best)
        assert list(map(merit, best)) == sorted(map(merit, models), reverse=True)[:12]
        assert form.min_cardinality(assume) == min((sum(lit > 0 for lit in m) for m in models), default=None)


@pytest.mark.parametrize("weighted", [False, True])
def test_samples_pass_a_chi_squared_test(compile, weighted):
    statistic = freedom = 0
    for i, (form, _, assume, models) in enumerate(cases(compile, 26, count=60, weighted=weighted, negative=False)):
        mass = {model: weight_of(model, form.weights or {}) for model in models}
        total = sum(mass.values())
        if not total:
            with pytest.raises(kcomp.UsageError, match="nothing to sample"):
                form.sample(1, assume)
            continue
        seen = collections.Counter(map(tuple, form.sample(3000, assume, seed=i)))
        assert all(mass.get(model) for model in seen)
        cells = [(seen[model], 3000 * mass[model] / total) for model in models if 3000 * mass[model] >= 8 * total]
        statistic += sum((observed - expected) ** 2 / expected for observed, expected in cells)
        freedom += max(0, len(cells) - 1)
    assert freedom > 200
    assert abs(statistic - freedom) < 4 * math.sqrt(2 * freedom)


def test_a_seed_repeats_its_samples(compile):
    form = compile(kcomp.CNF([[1, 2]], 30))
    assert form.sample(5, seed=1) == form.sample(5, seed=1) != form.sample(5, seed=2)


def test_sampling_and_ranking_refuse_negative_weights(compile):
    form = compile(kcomp.CNF([[1, 2]], weights={1: -1, -1: 2}))
    for query in (form.sample, form.best):
        with pytest.raises(kcomp.UsageError, match="negative"):
            query()


def test_equivalence_agrees_with_truth_tables(compile):
    rng = random.Random(27)
    for clauses, n in formulas(27, 80, most=7):
        changed = rng.sample(clauses, len(clauses))[rng.randint(0, 1) :]
        first, second = compile(kcomp.CNF(clauses, n)), kcomp.compile_ddnnf(kcomp.CNF(changed, n), "mcs")
        differing = models_of(cnf_table(clauses, n) ^ cnf_table(changed, n), n)
        for other in (second, second.forget([]), kcomp.OBDDManager().copy(second)):
            assert first.equivalent(other) == (not differing)
            assert not differing or tuple(first.difference(other)) in differing
            assert first.equivalent(other, [1] * (n > 0)) == all(-1 in model for model in differing)


def test_variables_go_by_name_and_forms_pickle(compile):
    cnf = kcomp.CNF([[1, 2]], 3, names={1: "Sunroof", 2: "Rack bool"}, weights={"Sunroof": 0.1})
    form = pickle.loads(pickle.dumps(compile(cnf)))
    assert form.count(["-Sunroof", "Rack"]) == form.count("-1 2") == Fraction(18, 10)
    with pytest.raises(kcomp.UsageError, match="no variable is named 'Roof'"):
        form.count(["Roof"])
    with pytest.raises(kcomp.UsageError, match="no variable 4"):
        form.count([4])


def test_a_task_that_was_compiled_away_is_refused(compile):
    cnf = kcomp.CNF([[1, 2]], weights={1: 0.5}, project=[1])
    for compiled_for, asked in (("mc", "wmc"), ("mc", "pmc"), ("pwmc", "mc"), ("pmc", "pwmc")):
        with pytest.raises(kcomp.UsageError, match=f"compiled for {compiled_for}"):
            compile(cnf, task=compiled_for).count(task=asked)
    with pytest.raises(kcomp.UsageError, match="hidden"):
        compile(cnf).count([2])
