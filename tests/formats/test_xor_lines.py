import pytest
from formulas import dimacs_with_xors, parity_system
from oracles import rank

import kcomp


@pytest.mark.parametrize(
    ("lines", "models"),
    [
        (["x1 2 0"], [[-1, 2], [1, -2]]),
        (["x 1 -2 0 # equal"], [[-1, -2], [1, 2]]),
        (["X-1 0", "x+2 0"], [[-1, 2]]),
        (["x1 1 2 0", "1 0"], [[1, 2]]),
        (["x1 -1 0", "1 0", "2 0"], [[1, 2]]),
        (["x1 1 0"], []),
        (["x 0"], []),
        (["x1 2 0", "1 0", "%", "0"], [[1, -2]]),
    ],
    ids=str,
)
def test_an_odd_number_of_the_literals_hold(lines, models, write, quiet):
    total = len(lines) - 2 * ("%" in lines)
    assert sorted(kcomp.read_cnf(write("\n".join([f"p cnf 2 {total}", *lines]))).models()) == models


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p cnf 2 1\nx1 2\n", 2, "closing 0"),
        ("p cnf 2 1\nx\n", 2, "closing 0"),
        ("p cnf 2 2\nx1 0 2 0\n", 2, "one list"),
        ("p cnf 2 1\nx1 3 0\n", 2, "variable 3 is used"),
        ("p cnf 2 1\nx1 b 0\n", 2, "whole number"),
        ("p cnf 2 1\nx99999999999 0\n", 2, "past the limit"),
        ("p cnf 2 2\n1\nx1 2 0\n2 0\n", 3, "clause on line 2"),
        ("p cnf 2 2\nx1 2 0\n%\nx1 0\n", 4, "end mark"),
        (f"p cnf {2**25} 1\nx1 2 3 4 5 6 0\n", 2, "helper variables past the limit"),
    ],
)
def test_a_bad_line_is_refused_with_its_number(text, line, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause) as caught:
        kcomp.read_cnf(write(text))
    assert caught.value.line == line


def test_the_header_counts_an_xor_line_as_a_clause(write):
    with pytest.warns(kcomp.KcompWarning, match="declares 1 clauses; read all 2"):
        assert kcomp.count(kcomp.read_cnf(write("p cnf 2 1\nx1 2 0\n1 0\n"))) == 1


def test_the_helpers_of_a_long_line_never_show(cli, write):
    rows = parity_system(3, 16)
    path, count = write(dimacs_with_xors(rows, [], 16)), 2 ** (16 - rank(rows))
    assert cli("count", path, "--variables", 18).lines == [str(4 * count)]
    assert len(cli("models", path, "--limit", 1).out.split()) == 17
    cli("convert", path, "plain.cnf")
    for output in ("f.kc", "f.nnf", "f.dddmp"):
        cli("compile", path, "-o", output)
        cli("verify", output, path)
        cli("equivalent", "plain.cnf", output)
        assert cli("count", output).lines == cli("count", "plain.cnf").lines == [str(count)]
    cli("equivalent", "plain.cnf", path)
