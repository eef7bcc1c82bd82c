"""DNF files, which are DIMACS under `p dnf`, with a term in place of each clause."""

import re

from kcomp.base import files, limits
from kcomp.base.errors import FormatError, UsageError
from kcomp.base.numerals import bound_text
from kcomp.base.options import Options
from kcomp.base.output import writing
from kcomp.cnf._clauses import MAX_CLAUSES
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF, as_encoding, make_cnf
from kcomp.cnf.gates import Gates
from kcomp.formats.dimacs import parse_dimacs
from kcomp.formats.dimacs_writer import declarations
from kcomp.zdd.diagram import ZDD


def write_dnf(terms: ZDD, domain: Domain, path: files.Path) -> None:
    if (total := terms.count()) > MAX_CLAUSES:
        raise UsageError(f"this DNF has {bound_text(total, False)} terms, and a file may have {MAX_CLAUSES:d}")
    with writing(path) as file:
        file.write("".join(f"{line}\n" for line in declarations(domain, f"p dnf {domain.variables} {total}")).encode())
        for index, term in enumerate(terms):
            file.write(f"{' '.join(map(str, [*term, 0]))}\n".encode())
            if index % 10_000 == 0:
                limits.current().check()
                limits.current().report("writing", index / total)


def parse_formula(data: bytes, file: str, option: Options) -> CNF:
    if xor := re.search(rb"(?m)^[ \t]*[xX]", data):
        raise FormatError("a DNF cannot have an XOR line", file, data.count(b"\n", 0, xor.start()) + 1)
    terms = parse_dimacs(re.sub(rb"(?im)^([ \t]*p[ \t]+)dnf\b", rb"\1cnf", data, count=1), file, is_cnf=False)
    domain, gates = domain_of(terms), Gates(terms.variables)
    gates.clauses.append([gates.conjunction(term) for term in terms])
    return as_encoding(make_cnf(gates.clauses, domain.with_helpers(gates.total)), "DNF")
