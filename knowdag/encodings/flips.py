"""Finding more models near a known one, without a solver."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from knowdag.model import deadline


def flippable(clauses: Sequence[Sequence[int]], true: set[int], width: int) -> set[int]:
    """Return literals of the model ``true``, up to variable ``width``, that some model denies.

    Walks depth first through the models that differ by one variable, and turns each variable at
    most once. In a tree of circles that takes the place of a solver's call for each leaf.
    """
    holding: dict[int, list[Sequence[int]]] = defaultdict(list)
    for place, clause in enumerate(clauses):
        if not place % 16384:
            deadline.check()
        for literal in clause:
            if abs(literal) <= width:
                holding[literal].append(clause)
    turned: set[int] = set()
    stack: list[tuple[int, Iterator[int]]] = [(0, iter(sorted(true.intersection(holding))))]
    while stack:
        deadline.check()
        last, options = stack[-1]
        for literal in options:
            if literal in true and abs(literal) <= width and turned.isdisjoint((literal, -literal)):
                true ^= {literal, -literal}
                if not any(map(true.isdisjoint, holding[literal])):
                    turned.add(literal)
                    freed = [other for clause in holding[-literal] for other in clause]
                    stack.append((literal, iter(freed)))
                    break
                true ^= {literal, -literal}
        else:
            stack.pop()
            true ^= {last, -last} if last else set()
    return turned
