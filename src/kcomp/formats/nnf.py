"""Circuits from other compilers: c2d's format, as c2d and dsharp write it, and d4's."""

import re

from kcomp.base import files
from kcomp.base.errors import FormatError, warn
from kcomp.cnf._clauses import MAX_VARIABLES
from kcomp.cnf.domain import Domain
from kcomp.ddnnf._structure import find_shared_variable
from kcomp.ddnnf.circuit import DDNNF, DNNF, Circuit
from kcomp.formats._nnf_reader import C2dReader, D4Reader, Reader
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import rewrite
from kcomp.tdd.determinism import first_doubtful_or


def parse_nnf(text: bytes, file: str, dialect: str, variables: int | None) -> tuple[Reader, Domain]:
    """The nodes as written, not yet checked."""
    if b"#" in text:
        text = re.sub(rb"(?m)(^|[ \t])#.*", b"", text)
    if not text.isascii():
        text = files.decode(text).translate(files.LOOKALIKES).replace("\xa0", " ").encode()
    if dialect == "d4":
        d4 = D4Reader(text, file)
        d4.read(MAX_VARIABLES if variables is None else Domain(variables).variables)
        if variables is None:
            cause = f"d4's format does not state the variable total, which is at least {d4.nodes.largest}"
            raise FormatError(f"{cause}: give it with --variables (variables=N)", file)
        return d4, Domain(variables)
    c2d = C2dReader(text, file)
    nodes, edges, stated = c2d.read()
    found = len(c2d.nodes)
    # dsharp states too few edges, and some writers too few nodes, so one wrong total is not yet a cut.
    if found < nodes and (c2d.nodes.edges < edges or c2d.has_orphans()):
        cause = f"the file ends after {found} of {nodes} nodes, so its root is missing"
        raise FormatError(cause, file, c2d.line_of(found - 1))
    if (nodes, edges) != (found, c2d.nodes.edges):
        warn(f"{file}: the header declares {nodes} nodes and {edges} edges; read {found} and {c2d.nodes.edges}")
    return c2d, Domain(stated)


def checked_circuit(reader: Reader, domain: Domain, file: str, trust: bool) -> Circuit:
    if shared := find_shared_variable(reader.nodes):
        cause = f"not decomposable: the children of this AND share variable {shared[1]}"
        raise FormatError(cause, file, reader.line_of(shared[0]))
    doubtful = first_doubtful_or(reader.nodes)
    if doubtful is None or trust or _is_soon_proved(reader.nodes, domain):
        return DDNNF(rewrite(reader.nodes), domain)
    cause = "the children of this OR cannot be shown to conflict; reading a DNNF, which cannot count"
    warn(f"{file}: line {reader.line_of(doubtful)}: {cause}")
    return DNNF(rewrite(reader.nodes), domain)


def _is_soon_proved(nodes: Nodes, domain: Domain) -> bool:
    from kcomp.ddnnf.determinism import is_soon_proved

    return is_soon_proved(nodes, domain.variables)
