"""A bound on a weighted sum as a network of full adders (Eén and Sörensson, 2006). It is small for any weights."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")


def by_adders(
    bound: int, terms: Iterable[tuple[int, T]], xor: Callable[[T, T], T], ite: Callable[[T, T, T], T], false: T, true: T
) -> T:
    """That the weights of the true terms, all positive, reach the bound, which is positive too."""
    terms = list(terms)
    places = max(sum(weight for weight, _ in terms), bound).bit_length()
    carries, reaches = list[T](), true
    for place in range(places):
        column = deque([*(term for weight, term in terms if weight >> place & 1), *carries])
        carries = []
        while len(column) > 1:
            first, second = column.popleft(), column.popleft()
            third, differ = column.popleft() if column else false, xor(first, second)
            column.append(xor(differ, third))
            carries.append(ite(differ, third, first))
        digit = column[0] if column else false
        reaches = ite(digit, reaches, false) if bound >> place & 1 else ite(digit, true, reaches)
    return reaches
