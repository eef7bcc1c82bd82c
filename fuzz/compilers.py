"""Fuzz the compilers against truth tables. Hypothesis shrinks a failure to a small formula.

python fuzz/compilers.py [EXAMPLES [SEED]]
"""

import random
import sys
import tempfile
import warnings
from pathlib import Path

from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

import kcomp
import kcomp.base.scheduler
import kcomp.obdd.sifting
from kcomp.base.options import BRANCHING, BUILDER, DTREE, TECHNIQUES
from kcomp.cnf.domain import domain_of
from kcomp.queries.compiled import with_domain

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import oracles
from gate_formulas import gate_formulas

EXAMPLES = int(sys.argv[1]) if sys.argv[1:] else 5000
SEED = int(sys.argv[2]) if sys.argv[2:] else random.getrandbits(64)
VARIABLES = 11
literals = st.integers(-VARIABLES, VARIABLES).filter(bool)


def guarded_core(guards, a, b):
    """No model under the guards, though propagation does not show it."""
    return [[*guards, p, q] for p in (a, -a) for q in (b, -b)]


# Lone clauses rarely make equivalences, gates or hidden conflicts, so those come whole.
blocks = st.one_of(
    st.lists(st.lists(literals, min_size=2, max_size=6), min_size=1, max_size=4),
    st.lists(st.lists(literals, min_size=3, max_size=3), min_size=3, max_size=8),
    st.builds(lambda a: [[a]], literals),
    st.builds(lambda a, b: [[a, -b], [-a, b]], literals, literals),
    st.builds(lambda a, b, c: [[-a, b], [-a, c], [a, -b, -c]], literals, literals, literals),
    st.builds(lambda a, b, c: [[a, b, c], [a, -b, -c], [-a, b, -c], [-a, -b, c]], literals, literals, literals),
    st.builds(guarded_core, st.lists(literals, min_size=1, max_size=3), literals, literals),
)


@seed(SEED)
@settings(
    max_examples=EXAMPLES,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    clauses=st.lists(blocks, min_size=1, max_size=10).map(lambda found: [c for block in found for c in block]),
    hidden=st.just(set()) | st.sets(st.integers(1, VARIABLES)),
    without=st.just(set(TECHNIQUES)) | st.sets(st.sampled_from(TECHNIQUES)),
    method=st.sampled_from(DTREE.choices),
    branching=st.sampled_from(BRANCHING.choices),
    builder=st.sampled_from(BUILDER.choices),
    order=st.permutations(range(1, VARIABLES + 1)),
    cache=st.sampled_from([None, 100]),
    jobs=st.sampled_from([1, 1, 3]),
)
def every_form_matches_the_truth_table(clauses, hidden, without, method, branching, builder, order, cache, jobs):
    shown = [v for v in range(1, VARIABLES + 1) if v not in hidden]
    cnf = kcomp.CNF(clauses, VARIABLES, project=shown if hidden else None)
    table = oracles.exists(oracles.cnf_table(clauses, VARIABLES), hidden, VARIABLES)
    options = {"dtree": method, "without": without, "cache": cache, "jobs": jobs}
    circuit = kcomp.compile_ddnnf(cnf, branching=branching, **options)
    diagram = kcomp.compile_obdd(cnf, order, builder=builder, **options)
    bottom_up = {"engine": "bottom-up", "without": without - {"bottom-up"}, "jobs": jobs}
    others = kcomp.compile_ddnnf(cnf, **bottom_up), kcomp.compile_tdd(cnf, method, **bottom_up)
    with tempfile.TemporaryDirectory() as folder:
        for form in (circuit, diagram, kcomp.compile_obdd(cnf, builder=builder, **options), *others):
            with_domain(form, domain_of(cnf).unhidden()).save(Path(folder, "f.nnf"))
            table_of = oracles.checked_nnf_table if form is circuit or form is diagram else oracles.any_nnf_table
            assert table_of(Path(folder, "f.nnf").read_text()) == table
    assert kcomp.count(cnf, **bottom_up) == table.bit_count() >> len(hidden)
    assert len(list(kcomp.compile_support(cnf, without=without).models())) == table.bit_count() >> len(hidden)
    assert diagram.nodes == oracles.obdd_size(table, order, VARIABLES)
    assert circuit.count() == kcomp.count(cnf, branching=branching, **options) == table.bit_count() >> len(hidden)


def gates_match_the_truth_table(first_seed):
    for formula, table, n in gate_formulas(first_seed, EXAMPLES):
        expected, cnf = oracles.models_of(table, n), kcomp.CNF(formula)
        for compile in (kcomp.compile_ddnnf, kcomp.compile_obdd, kcomp.compile_tdd):
            assert sorted(map(tuple, compile(cnf).models())) == expected, (first_seed, formula)
        assert kcomp.count(cnf) == kcomp.count(kcomp.CNF(cnf.clauses, cnf.variables)) == len(expected)


if __name__ == "__main__":
    kcomp.base.scheduler.SLICE = 100  # so that small formulas are split among jobs, and raced
    kcomp.obdd.sifting._FIRST_SIFT = kcomp.obdd.sifting._FIRST_SIFT_PER_VARIABLE = 0  # and sifted as they are built
    warnings.simplefilter("ignore", kcomp.KcompWarning)  # not every option has an effect on every form
    every_form_matches_the_truth_table()
    gates_match_the_truth_table(SEED)
    print("no fault found")
