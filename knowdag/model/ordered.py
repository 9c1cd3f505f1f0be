"""Sets whose order does not depend on the hash seed."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, TypeVar

T = TypeVar("T", bound=Hashable)


class OrderedSet(frozenset[T]):
    """A frozenset that iterates in the order in which it was given."""

    __slots__ = ("_order",)
    _order: tuple[T, ...]

    def __new__(cls, items: Iterable[T] = ()) -> OrderedSet[T]:
        order = tuple(items)
        self = super().__new__(cls, order)
        self._order = order if len(order) == len(self) else tuple(dict.fromkeys(order))
        return self

    def __iter__(self) -> Iterator[T]:
        return iter(self._order)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._order,)

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self._order)) + "}" if self else "frozenset()"


class UndirectedPairs(OrderedSet[tuple[Hashable, Hashable]]):
    """Holds each pair once, and finds it either way round."""

    __slots__ = ()

    def __contains__(self, pair: object) -> bool:
        return super().__contains__(pair) or (
            isinstance(pair, tuple) and super().__contains__(pair[::-1])
        )


def in_fixed_order(items: Iterable[T]) -> Iterable[T]:
    """Sort a plain set, whose own order changes from run to run; leave anything else alone."""
    if isinstance(items, (set, frozenset)) and not isinstance(items, OrderedSet):
        return sorted(items, key=_sort_key)
    return items


def _sort_key(item: Hashable) -> tuple[Any, ...]:
    if isinstance(item, int):
        return (0, item)
    if isinstance(item, (tuple, frozenset)):
        return (1, [_sort_key(part) for part in in_fixed_order(item)])
    return (2, str(item), type(item).__name__)
