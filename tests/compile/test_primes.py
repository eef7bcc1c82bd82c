import functools
import itertools
import operator
import random

import pytest
from formulas import dimacs, formulas, some_literals, some_projection
from oracles import cnf_table, cube_table, everything, exists

import kcomp


def prime_terms(table, n):
    terms = (frozenset(filter(None, own)) for own in itertools.product(*((0, v, -v) for v in range(1, n + 1))))
    implicants = {term for term in terms if not cube_table(term, n) & ~table}
    return {term for term in implicants if not any(term - {literal} in implicants for literal in term)}


def dnf_table(terms, n):
    return functools.reduce(operator.or_, (cube_table(term, n) for term in terms), 0)


def test_primes_and_covers_agree_with_the_truth_table():
    rng = random.Random(1)
    for clauses, n in formulas(1, 150, most=6):
        shown = some_projection(rng, n) if rng.random() < 0.3 else range(1, n + 1)
        assume, cnf = some_literals(rng, shown, 1), kcomp.CNF(clauses, n, project=shown)
        table = exists(cnf_table(clauses, n), set(range(1, n + 1)).difference(shown), n) & cube_table(assume, n)
        subject = rng.choice([lambda own: own, kcomp.compile_ddnnf, kcomp.compile_obdd])(cnf)
        expected = prime_terms(table, n)
        assert set(map(frozenset, kcomp.primes(subject, assume))) == expected
        negated = {frozenset(-lit for lit in clause) for clause in kcomp.primes(subject, assume, implicates=True)}
        assert negated == prime_terms(everything(n) ^ table, n)
        cover = set(map(frozenset, kcomp.irredundant_dnf(subject, assume)))
        assert (dnf_table(cover, n), cover <= expected) == (table, True)
        assert all(dnf_table(cover - {term}, n) != table for term in cover)


def test_primes_agree_with_pyeda():
    algebra = pytest.importorskip("pyeda.boolalg.expr")
    for clauses, _ in itertools.islice(formulas(2, 25, most=6, least=4), 11, None):
        rows = [[(~algebra.exprvar("x", -lit) if lit < 0 else algebra.exprvar("x", lit)) for lit in c] for c in clauses]
        theirs = algebra.And(*(algebra.Or(*row) for row in rows[:7])).complete_sum()
        terms = [] if theirs.is_zero() else [()] if theirs.is_one() else theirs.cover
        number = lambda lit: -(~lit).indices[0] if isinstance(lit, algebra.Complement) else lit.indices[0]  # noqa: E731
        assert {frozenset(map(number, term)) for term in terms} == set(map(frozenset, kcomp.primes(clauses[:7])))


def test_known_totals():
    nine = kcomp.variables("a b c d e f g h i")
    assert kcomp.primes(kcomp.at_least(3, nine) & kcomp.at_most(6, nine)).count() == 1680
    assert kcomp.primes(kcomp.CNF(kcomp.generate("parity", 100), project=range(1, 101))).count() == 2**99


def test_the_command_lists_and_counts(cli, write):
    path = write("c 1 a\nc 2 b\nc 3 c\np cnf 3 2\n1 2 0\n-2 3 0\n")
    assert sorted(cli("primes", path).lines) == ["1 -2 0", "1 3 0", "2 3 0"]
    assert sorted(cli("primes", path, "--implicates", "--names").lines) == ["-b c 0", "a b 0", "a c 0"]
    assert (cli("primes", path, "--count").out, len(cli("primes", path, "--limit", 2).lines)) == ("3\n", 2)
    assert cli("primes", path, "--json", "--assume", "b").out == '{"primes": [[2, 3]]}\n'


def test_a_written_dnf_has_the_models_and_reads_back(cli, write, tmp_path):
    for clauses, n in formulas(3, 40, most=7):
        cli("convert", write(dimacs(clauses, n)), "f.dnf")
        header, *lines = (tmp_path / "f.dnf").read_text().splitlines()
        assert header == f"p dnf {n} {len(lines)}"
        assert dnf_table([list(map(int, line.split()))[:-1] for line in lines], n) == cnf_table(clauses, n)
        assert cli("count", "f.dnf").out == f"{cnf_table(clauses, n).bit_count()}\n"


def test_a_dnf_keeps_its_projection_and_one_too_long_is_refused(cli, write, tmp_path):
    cli("convert", write("p cnf 3 2\n1 2 0\n-2 3 0\n"), "f.dnf", "--project", "1 3")
    assert cli("count", "f.dnf").out == "3\n"
    kcomp.generate("parity", 60).save(tmp_path / "parity.cnf")
    assert "terms" in cli("convert", "parity.cnf", "long.dnf", status=2).err
    assert not (tmp_path / "long.dnf").exists()
