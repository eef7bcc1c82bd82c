"""Lists and dicts that an immutable object hands out. Changing one works, and warns that it is only a copy."""

from collections.abc import Callable
from typing import Any, TypeVar

from kcomp.base.errors import UsageError, warn

T = TypeVar("T")


def _warning_before(kind: type, *methods: str) -> Callable[[type[T]], type[T]]:
    def guarded(name: str) -> Callable[..., Any]:
        def method(self: Any, *arguments: Any, **keywords: Any) -> Any:
            if self.advice:
                warn(f"this changes only a copy: {self.advice}")
                self.advice = None
            return getattr(kind, name)(self, *arguments, **keywords)

        return method

    def decorate(copy: type[T]) -> type[T]:
        for name in ("__setitem__", "__delitem__", "pop", "clear", *methods):
            setattr(copy, name, guarded(name))
        return copy

    return decorate


@_warning_before(list, "append", "extend", "insert", "remove", "__iadd__")
class ListCopy(list[T]):
    advice: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class MissingKeyError(UsageError, KeyError):
    """A KeyError, as from any dict, that says what to write."""

    __str__ = Exception.__str__


@_warning_before(dict, "update", "setdefault", "popitem", "__ior__")
class ByVariable(dict[int, T]):
    """Keyed by number. `number` gives the key that anything else stands for, such as a name."""

    advice: str | None = None
    number: Callable[[Any], int]
    holds: str

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def __missing__(self, key: object) -> T:
        try:
            number = self.number(key)
        except UsageError as error:
            raise MissingKeyError(str(error)) from None
        if not super().__contains__(number):
            raise MissingKeyError(f"there is no entry for {key!r}: this holds {self.holds}")
        return self[number]

    def __contains__(self, key: object) -> bool:
        return self.get(key, self) is not self

    def get(self, key: Any, default: Any = None) -> Any:
        try:
            return self[key]
        except MissingKeyError:
            return default
