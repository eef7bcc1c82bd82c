"""The nodes of a DDDMP file in binary mode.

A node is a byte of codes for its variable, its high edge and its low edge, and then a number for each
code that needs one. A variable counts back from its children's, and an edge from the node itself.
"""

from collections.abc import Iterator

from kcomp.base.errors import UsageError

Entry = tuple[int, int, int, int]
"""A node's number, rank, high edge and low edge. A terminal has no edges, and its value as its rank."""

_TERMINAL, _ABSOLUTE, _RELATIVE, _ADJACENT = range(4)
_ESCAPED = b"\x00\n\r\x1a"  # each is written as a zero and its place here
_MOST_NUMBER_BYTES = 5


class _Bytes:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def _raw(self) -> int:
        if self.at >= len(self.data):
            raise UsageError("the binary nodes are cut short")
        self.at += 1
        return self.data[self.at - 1]

    def byte(self) -> int:
        if byte := self._raw():
            return byte
        if (place := self._raw()) >= len(_ESCAPED):
            raise UsageError(f"byte {self.at} of the binary nodes is no escape")
        return _ESCAPED[place]

    def number(self) -> int:
        """Seven bits a byte, highest first, the low bit marking that more follow."""
        number = 0
        for _ in range(_MOST_NUMBER_BYTES):
            byte = self.byte()
            number = number << 7 | byte >> 1
            if not byte & 1:
                return number
        raise UsageError(f"the number at byte {self.at} of the binary nodes is too long")

    def field(self, code: int) -> int:
        return self.number() if code in (_ABSOLUTE, _RELATIVE) else 1


def binary_nodes(data: bytes, total: int, support: int) -> Iterator[Entry]:
    stream = _Bytes(data)
    rank_of: dict[int, int] = {}
    for node in range(1, total + 1):
        byte = stream.byte()
        codes = byte >> 5 & 3, byte >> 3 & 3, byte & 3
        if codes[0] == _TERMINAL:
            rank_of[node] = support
            yield node, 1, 0, 0
            continue
        rank, *fields = map(stream.field, codes)
        high, low = (node - own if code >= _RELATIVE else own for code, own in zip(codes[1:], fields, strict=True))
        if high not in rank_of or low not in rank_of:
            raise UsageError(f"node {node} of the binary nodes refers to one that is not before it")
        rank_of[node] = rank if codes[0] == _ABSOLUTE else min(rank_of[high], rank_of[low]) - rank
        yield node, rank_of[node], high, -low if byte & 4 else low
    if data[stream.at :].strip() != b".end":
        raise UsageError(f"expected .end after {total} binary nodes; the file may be cut short")
