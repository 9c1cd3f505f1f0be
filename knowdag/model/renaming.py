"""New names for a graph's nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from knowdag.model.errors import InvalidInput, warn
from knowdag.model.names import Node, listing, numbers_in_order, quote
from knowdag.model.ordered import OrderedSet


def new_index(old: Sequence[Node], find: Callable[[Node], int], names: Any) -> dict[Node, int]:
    """Number the new names: a mapping from some old ones, or a sequence in their order."""
    new = _mapped(old, find, names) if isinstance(names, Mapping) else _listed(names, len(old))
    index: dict[Node, int] = {}
    for number, name in enumerate(new):
        try:
            first = index.setdefault(name, number)
        except TypeError:
            raise InvalidInput(f"a node must be hashable, unlike {name!r}") from None
        if first != number:
            both = f"{quote(old[first])} and {quote(old[number])}"
            raise InvalidInput(f"{both} would both be named {quote(name)}")
    if not isinstance(names, Mapping) and _seems_out_of_order(old, index):
        warn(f"renamed {listing(old)} to {listing(new)}, by position; a dict renames by name")
    return index


def _seems_out_of_order(old: Sequence[Node], index: Mapping[Node, int]) -> bool:
    """Nodes stand in the order of their first mention, which is seldom that of a data set."""
    if all(str(a) == str(b) for a, b in zip(old, index, strict=True)):
        return False
    moved = any(index.get(name, place) != place for place, name in enumerate(old))
    return moved or numbers_in_order(old) is False


def _mapped(
    old: Sequence[Node], find: Callable[[Node], int], names: Mapping[Any, Any]
) -> list[Any]:
    chosen: dict[int, Node] = {}
    for key, name in names.items():
        if (number := find(key)) in chosen:
            raise InvalidInput(f"{quote(old[number])} is given two new names")
        chosen[number] = name
    return [chosen.get(number, name) for number, name in enumerate(old)]


def _listed(names: Any, size: int) -> list[Any]:
    names = getattr(names, "columns", names)
    unordered = isinstance(names, (set, frozenset)) and not isinstance(names, OrderedSet)
    if unordered or isinstance(names, (str, bytes)) or not isinstance(names, Iterable):
        raise InvalidInput(
            "the new names must be a mapping, or a sequence in the order of the nodes; "
            f"not a {type(names).__name__}"
        )
    new = list(names.tolist() if hasattr(names, "tolist") else names)
    if len(new) != size:
        raise InvalidInput(f"the graph has {size:,} nodes, but {len(new):,} names were given")
    return new
