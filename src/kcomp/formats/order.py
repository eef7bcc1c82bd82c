"""Lists of variables, by number or name."""

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError, warn
from kcomp.base.files import Line
from kcomp.cnf.domain import Domain


def read_order(path: files.Path, domain: Domain) -> list[int]:
    return parse_order(
        list(files.numbered_words(files.read_bytes(path), domain.lookup.words)), domain, files.display_name(path)
    )


def parse_order(lines: list[Line], domain: Domain, file: str) -> list[int]:
    listed: dict[int, None] = {}
    own, domain = domain.own, domain.unhidden()
    for number, words in lines:
        try:
            for variable in domain.variable_list(" ".join(words), typed=True):
                if variable in listed:
                    raise UsageError(f"variable {variable} comes twice")
                listed[variable] = None
        except UsageError as error:
            raise FormatError(f"not an order of the formula's variables: {error}", file, number) from None
    if not listed and domain.variables:
        raise FormatError("the file lists no variables", file, 1)
    if missing := len(set(own).difference(listed)):
        warn(f"{file}: {missing} variables are not listed; they go last")
    return domain.complete_order(listed)
