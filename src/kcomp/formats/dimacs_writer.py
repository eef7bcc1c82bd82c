"""Writing DIMACS, with weights and projection in the competition's dialect."""

from kcomp.base import files
from kcomp.base.numerals import exact_text
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.cnf.task import Task


def write_cnf(cnf: CNF, path: files.Path) -> None:
    domain = domain_of(cnf)
    lines = [f"c {variable} {' '.join(name.splitlines())}" for variable, name in domain.names.items()]
    lines.append(f"p cnf {domain.variables} {len(cnf)}")
    if domain.task is not Task.MC:
        lines.append(f"c t {domain.task}")
    if domain.shown is not None:
        lines.append(" ".join(["c p show", *map(str, domain.shown), "0"]))
    lines += [f"c p weight {lit} {exact_text(weight)} 0" for lit, weight in (domain.weights or {}).items()]
    with files.writing(path) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())
        file.write(clauses_of(cnf).dimacs())
