"""The independences that a DAG implies among its measured nodes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence, Set
from typing import NamedTuple

from knowdag.model import deadline
from knowdag.model.pdag import Pdag, topological_order
from knowdag.model.search import search


class Independences(NamedTuple):
    """Each of ``others`` is independent of ``node``, given ``given``."""

    node: int
    given: list[int]
    others: list[int]


def implied(dag: Pdag, hidden: Set[int], among: Collection[int]) -> Iterator[Independences]:
    """Yield one independence for each pair of ``among`` that some measured nodes separate.

    It is given the later node's parents: the ordered local Markov property. If one of those is
    hidden, it is given the measured nodes next to the later one, past hidden ones, in the moral
    graph of the pair's ancestors. They separate the pair if any set does (Tian, Paz and Pearl
    1998). Constant time for each pair with no hidden parent; else linear time.
    """
    parents, children = dag.parents(), dag.children()
    order = [node for node in topological_order(children) if node in among]
    for place, node in enumerate(order):
        deadline.check()
        groups: dict[frozenset[int], list[int]] = {}
        given = frozenset(parents[node])
        has_hidden_parent = not hidden.isdisjoint(given)
        for other in order[:place]:
            if has_hidden_parent:
                given = _blanket(parents, children, hidden, node, other)
            if other not in given:
                groups.setdefault(given, []).append(other)
        for given, others in groups.items():
            yield Independences(node, sorted(given), others)


def _blanket(
    parents: Sequence[list[int]],
    children: Sequence[list[int]],
    hidden: Set[int],
    node: int,
    other: int,
) -> frozenset[int]:
    ancestral = set(search([node, other], parents))
    reached, families, waiting = {node}, set[int](), [node]
    while waiting:
        current = waiting.pop()
        for head in ancestral.intersection([current, *children[current]]) - families:
            families.add(head)
            new = [near for near in (head, *parents[head]) if near not in reached]
            reached.update(new)
            waiting += [near for near in new if near in hidden]
    return frozenset(near for near in reached if near not in hidden and near != node)
