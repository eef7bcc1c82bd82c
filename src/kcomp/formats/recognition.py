"""Recognising a file by its content."""

import re

from kcomp.base import files
from kcomp.formats.unsupported import is_binary_netlist, refuse_if_binary

_FIRST_LINE = re.compile(rb"^[ \t]*(?![cC#\s])(.{1,80})", re.MULTILINE)
_BINARY_DDDMP = rb"(#.*\n)*\.ver .*\n(#.*\n)*\.mode B"
_STARTS = {rb"nnf\b": "nnf", rb"[oatf][ \t]+1[ \t]": "d4", rb"\.ver\b": "dddmp", rb"\{": "json"}


class Input:
    """A file, read once, since standard input cannot be read again. `format` is `cnf` by default."""

    def __init__(self, path: files.Path) -> None:
        self.name = files.display_name(path)
        self.data = files.read_bytes(path)
        # Either half of the signature will do, so that one damaged byte is reported as damage.
        if self.data[:3] == b"\x89KC" or self.data[3:8] == b"\r\n\x1a\n\0" or self.data in (b"\x89", b"\x89K"):
            self.format = "kc"
            return
        if self.data[:1] in b"#." and re.match(_BINARY_DDDMP, self.data):
            self.format = "dddmp"
            return
        if is_binary_netlist(self.data):
            self.format = "cnf"
            return
        refuse_if_binary(self.data, self.name)
        self.data = files.plain_text(self.data)
        first = _FIRST_LINE.search(self.data)
        self.format = next((name for start, name in _STARTS.items() if first and re.match(start, first[1])), "cnf")
