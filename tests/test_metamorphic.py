"""Changes that must never change an answer. Answers are compared by name, and first with a truth table."""

import itertools
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from formulas import formulas, some_projection, some_weights
from oracles import cnf_table, models_of, weight_of

import kcomp


def named(form, literals):
    return frozenset((form.names[abs(literal)], literal > 0) for literal in literals)


def answers(form, assume):
    """All that a form can be asked. `assume` maps names to values."""
    names, models = form.names, list(form.models(assume))
    shown = sorted(names[v] for v in form.projection or ()) if form.projection is not None else sorted(names.values())
    total, other = form.count(assume), form.counter_model(assume)
    assert other is None or (len(other) == len(shown) and not form.is_consistent(other))
    assert [form.model_at(i, assume) for i in range(len(models))][-3:] == models[-3:]
    assert not total or all(sample in models for sample in form.sample(3, assume, seed=1))
    weights = form.weights or {}
    return {
        "models": {named(form, model) for model in models},
        "count": total,
        "marginals": {name: form.marginals(assume)[name] for name in shown},
        "consistent": (form.is_consistent(assume), bool(kcomp.solve(form, assume=assume))),
        "valid": (form.is_valid(assume), form.is_implicant(assume), other is None),
        "entails": form.entails(assume),
        "backbone": named(form, form.backbone(assume)) if models else None,
        "fewest": form.min_cardinality(assume),
        "best": [weight_of(model, weights) for model in form.best(3, assume)],
        "minimal": {named(form, model) for model in form.minimize().models()},
        "forgotten": {named(form, model) for model in form.forget(shown[:1]).models()},
        "complement": (~kcomp.compile_obdd(form)).count(),
        "smooth": form.smooth().count(assume),
        "encoded": kcomp.count(form.to_cnf(), assume),
        "batch": round(float(form.evaluate(np.full((1, form.variables, 2), 0.5), assume)[0]), 9),
    }


def renumbered(cnf, rng):
    new = dict(enumerate(rng.sample(range(1, cnf.variables + 1), cnf.variables), 1))
    new |= {-old: -number for old, number in new.items()}
    return kcomp.CNF(
        [[new[literal] for literal in clause] for clause in cnf],
        cnf.variables,
        names={new[v]: name for v, name in cnf.names.items()},
        weights=cnf.weights and {new[literal]: weight for literal, weight in cnf.weights.items()},
        project=cnf.projection and [new[v] for v in cnf.projection],
        multiplier=cnf.multiplier,
    )


def with_helpers(cnf, rng):
    spelt = [" | ".join(["false", *("!" * (lit < 0) + cnf.names[abs(lit)] for lit in clause)]) for clause in cnf]
    encoded = kcomp.parse_expression(" & ".join(["true", *(f"({clause})" for clause in spelt)]), cnf.names.values())
    return kcomp.CNF(encoded, weights=cnf.weights, project=cnf.projection, multiplier=cnf.multiplier)


def through_dimacs(cnf, folder):
    cnf.save(folder / "f.cnf")
    assert kcomp.read_cnf(folder / "f.cnf") == cnf
    return kcomp.read_cnf(folder / "f.cnf")


def in_a_crowded_manager(cnf, rng):
    names = [*cnf.names.values(), "stranger", "another"]
    return kcomp.compile_obdd(cnf, manager=kcomp.OBDDManager(names=rng.sample(names, rng.randint(1, len(names)))))


def reordered(cnf, rng):
    diagram = kcomp.compile_obdd(cnf)
    diagram.model()
    diagram.manager.reorder(rng.sample(diagram.manager.order, diagram.manager.variables))
    assert list(diagram.models()) == list(kcomp.compile_obdd(cnf, diagram.manager.order).models())
    return diagram


def saved(form, suffix, folder):
    form.save(folder / f"f.{suffix}")
    return kcomp.load(folder / f"f.{suffix}")


SOURCES = {"as it is": lambda cnf, _: cnf, "renumbered": renumbered, "with helpers": with_helpers}
COMPILERS = {
    "ddnnf": lambda cnf, _: kcomp.compile_ddnnf(cnf),
    "obdd": lambda cnf, _: kcomp.compile_obdd(cnf),
    "ddnnf to obdd": lambda cnf, _: kcomp.compile_obdd(kcomp.compile_ddnnf(cnf)),
    "tdd": lambda cnf, _: kcomp.compile_tdd(cnf),
    "bottom-up": lambda cnf, _: kcomp.compile_ddnnf(cnf, engine="bottom-up"),
    "obdd to tdd": lambda cnf, _: kcomp.compile_tdd(kcomp.compile_obdd(cnf)),
    "obdd to ddnnf": lambda cnf, _: kcomp.compile_obdd(cnf).to_ddnnf(),
    "shared manager": in_a_crowded_manager,
    "reordered": reordered,
}


def problems(seed, count, plain=False):
    rng = random.Random(seed)
    for clauses, n in itertools.islice(formulas(seed, count, most=6), 3, None):
        declared = {"weights": some_weights(rng, n, False), "project": some_projection(rng, n)}
        declared |= {"multiplier": rng.choice([3, Fraction(1, 2)])}
        declared = {key: value for key, value in declared.items() if not plain and rng.random() < 0.4}
        cnf = kcomp.CNF(clauses, n, names=[f"v{v}" for v in range(1, n + 1)], **declared)
        shown = declared.get("project", range(1, n + 1))
        assume = {f"v{v}": rng.random() < 0.5 for v in shown if rng.random() < 0.25}
        reference = kcomp.compile_ddnnf(cnf)
        expected = answers(reference, assume)
        models = [m for m in models_of(cnf_table(clauses, n), n, shown) if named(cnf, m) >= set(assume.items())]
        assert expected["models"] == {named(cnf, model) for model in models}
        assert expected["count"] == sum(weight_of(model, cnf.weights or {}) for model in models) * cnf.multiplier
        yield cnf, reference, assume, expected, rng


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("source", SOURCES)
def test_no_answer_depends_on_the_way_there(source, compiler, tmp_path):
    for cnf, reference, assume, expected, rng in problems(source + compiler, 14):
        changed = through_dimacs(SOURCES[source](cnf, rng), tmp_path)
        assert kcomp.count(changed, assume) == expected["count"]
        form = COMPILERS[compiler](changed, rng)
        for twin in (form, saved(form, "kc", tmp_path), pickle.loads(pickle.dumps(form))):
            assert answers(twin, assume) == expected, cnf.clauses
            assert reference == twin
            assert twin.equivalent(reference)
            assert kcomp.verify_compiled(twin, cnf)
        assert kcomp.verify_compiled(reference, changed)
        assert answers(kcomp.compile_ddnnf(through_dimacs(form.to_cnf(), tmp_path)), assume) == expected


@pytest.mark.parametrize("suffix", ["dddmp", "json"])
@pytest.mark.parametrize("source", SOURCES)
def test_formats_with_names_keep_every_answer(source, suffix, tmp_path):
    for cnf, _, assume, expected, rng in problems(source + suffix, 14, plain=True):
        diagram = in_a_crowded_manager(SOURCES[source](cnf, rng), rng)
        assert answers(saved(diagram, suffix, tmp_path), assume) == expected


@pytest.mark.parametrize("suffix", ["nnf", "d4"])
@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd, kcomp.compile_tdd])
def test_formats_without_names_keep_the_users_numbers(compile, suffix, tmp_path):
    for cnf, _, _, _, rng in problems(suffix, 20, plain=True):
        encoded, path = with_helpers(cnf, rng), tmp_path / f"f.{suffix}"
        compile(encoded).save(path)
        loaded = kcomp.load(path, variables=cnf.variables)
        assert sorted(map(tuple, loaded.models())) == models_of(cnf_table(cnf.clauses, cnf.variables), cnf.variables)
        assert isinstance(loaded, kcomp.DDNNF)
        assert kcomp.verify_compiled(path, encoded)
