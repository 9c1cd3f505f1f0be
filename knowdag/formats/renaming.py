"""Matching a list of new names with the nodes of a file."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from knowdag.model.errors import InvalidInput, warn
from knowdag.model.names import Node, fold, generated_numbers, listing


def matched(
    old: Sequence[Node], hidden: Collection[Node], new: Sequence[Node], order: str | None, file: str
) -> dict[Node, Node]:
    """Pair old names with new ones. A made-up name goes by its number, wherever it stands.

    Other names go by position, but only if the file has an ``order`` of its own: a matrix's "rows"
    or a "list". Hidden nodes may be left out, as the header of a data file does. A numbered node
    that the file lacks, as a list of edges may, is in the result too.
    """
    if len(new) != len(old) and hidden:
        old = [node for node in old if node not in hidden]
    places = {fold(node): place for place, node in enumerate(old)}
    moved = [name for place, name in enumerate(new) if places.get(fold(name), place) != place]
    if order != "rows" and places.keys() <= set(map(fold, new)):
        return {}
    if order != "rows" and old and (numbers := generated_numbers(old)):
        prefix = str(old[0]).rstrip("0123456789")
        # Where the first and last numbers are both missing, only X is known to count from 1.
        first = 0 if 0 in numbers else 1 if len(new) in numbers or prefix == "X" else None
        if (
            first is not None
            and max(numbers) - first < len(new)
            and (not order or len(new) == len(old))
        ):
            named = dict(zip(numbers, old, strict=True))
            pairs = {named.get(k, f"{prefix}{k}"): name for k, name in enumerate(new, first)}
            if lone := [name for k, name in enumerate(new, first) if k not in named]:
                warn(f"no edge has the number of {listing(lone)}; added with no edges", file)
            return pairs
    if len(new) != len(old):
        kind = "a matrix" if order == "rows" else "a graph"
        raise InvalidInput(f"{len(new)} names were given for {kind} of {len(old)} nodes")
    if order is None:
        reason = f"{file} does not list its nodes in an order that the names could follow"
        raise InvalidInput(f"{reason}; map old names to new ones, with a dict or Graph.relabel")
    if moved:
        warn(f"named the nodes by position, though the file has {listing(moved)} elsewhere", file)
    return dict(zip(old, new, strict=True))
