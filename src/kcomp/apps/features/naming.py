"""Features by name."""

from collections.abc import Iterable

from kcomp.cnf.domain import Domain


def name_of(domain: Domain, variable: int) -> str:
    """The whole name, or else the number."""
    return domain.names.get(variable, str(variable))


def names_of(domain: Domain, variables: Iterable[int], printed: bool) -> list[str]:
    """If they are to be `printed`, a name that would read back as another literal is spelt so that it does not."""
    return [domain.lookup.word(variable) if printed else name_of(domain, variable) for variable in variables]
