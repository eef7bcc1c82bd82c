from kcomp.apps.networks._tables import Tables
from kcomp.cnf._clauses import Clauses

def encode(tables: Tables, rungs: bool = True) -> Clauses: ...
