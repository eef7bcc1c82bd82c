"""The table of theories, whose atoms a compiled form stores as text."""

from kcomp.apps.networks import context as networks
from kcomp.apps.theories import context as theories
from kcomp.cnf.meaning import DIFFERENCE_LOGIC, NETWORK

CLAUSES_FOR = {NETWORK: networks.clauses_for, DIFFERENCE_LOGIC: theories.clauses_for}
"""Each gives the clauses whose models are the assignments to some atoms that can occur."""
