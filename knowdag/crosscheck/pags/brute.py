"""The MAGs of a graph straight from the definitions, by trying every way to mark its edges."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any, NamedTuple

from knowdag.crosscheck import brute
from knowdag.crosscheck.brute import descendants
from knowdag.model import statements as st
from knowdag.model.numbered import Pair
from knowdag.model.pag import Pag


class Mag(NamedTuple):
    """The directed edges, and the bidirected ones both ways round. A pair may have both."""

    arcs: frozenset[Pair]
    spouses: frozenset[Pair]

    def heads(self) -> frozenset[Pair]:
        """Return each (a, b) with a *-> b."""
        return self.arcs | self.spouses


def as_mag(graph: Pag) -> Mag:
    """Read a graph that has no circle."""
    both = [(a, b) for a, symbol, b in graph.edges if symbol == "<->"]
    arcs = frozenset((a, b) for a, symbol, b in graph.edges if symbol == "->")
    return Mag(arcs, frozenset([*both, *((b, a) for a, b in both)]))


def common_marks(nodes: Sequence[Any], mags: Sequence[Mag]) -> Pag:
    """Keep the marks that all the MAGs share, and put circles elsewhere."""
    tails = frozenset.intersection(*(mag.arcs for mag in mags))
    heads = frozenset.intersection(*(mag.heads() for mag in mags))
    some = mags[0].heads()

    def mark(a: Any, b: Any, arrowhead: str) -> str:
        return arrowhead if (a, b) in heads else "" if (b, a) in tails else "o"

    pairs = [(a, b) for a, b in combinations(nodes, 2) if (a, b) in some or (b, a) in some]
    return Pag([(a, f"{mark(b, a, '<')}-{mark(a, b, '>')}", b) for a, b in pairs], nodes)


@cache
def _holding(size: int) -> list[int]:
    return [sum(1 << z for z in range(1 << size) if z >> node & 1) for node in range(size)]


def sets_with(nodes: Sequence[Any]) -> dict[Any, int]:
    """A family of sets is a bit for each subset of the nodes. Return those that hold each node."""
    return dict(zip(nodes, _holding(len(nodes)), strict=True))


def connections(nodes: Sequence[Any], graph: Mag, starts: Sequence[Any]) -> dict[Any, int]:
    """For each node, the sets that m-connect it to ``starts``, on a walk that does not return."""
    given = sets_with(nodes)
    steps = [(a, False, True, b) for a, b in graph.arcs]
    steps += [(b, True, False, a) for a, b in graph.arcs]
    steps += [(a, True, True, b) for a, b in graph.spouses]
    by_tail, by_head = dict.fromkeys(nodes, 0), dict.fromkeys(nodes, 0)
    growing = True
    while growing:
        growing = False
        for a, head_at_a, head_at_b, b in steps:
            passing = by_tail[a] & ~given[a] | by_head[a] & (given[a] if head_at_a else ~given[a])
            passing = (1 << (1 << len(nodes))) - 1 if a in starts else passing
            arrived = by_head if head_at_b else by_tail
            if passing & ~arrived[b] and b not in starts:
                arrived[b] |= passing
                growing = True
    return {node: by_tail[node] | by_head[node] for node in nodes}


def separations(nodes: Sequence[Any], graph: Mag) -> tuple[int, ...]:
    """For each pair that is not adjacent, return the sets that m-separate it."""
    given, everything, heads = sets_with(nodes), (1 << (1 << len(nodes))) - 1, graph.heads()
    found = []
    for place, x in enumerate(nodes):
        if apart := [y for y in nodes[:place] if (x, y) not in heads and (y, x) not in heads]:
            connected = connections(nodes, graph, [x])
            found += [everything & ~(connected[y] | given[x] | given[y]) for y in apart]
    return tuple(found)


def ancestral_graphs(graph: Pag, *, any_collider: bool = False) -> list[Mag]:
    """Return the ancestral graphs with this graph's marks, and its unshielded colliders."""
    marks = {(a, b): graph.mark(a, b) for a, b in permutations(graph.nodes, 2)}
    graphs = [Mag(frozenset(), frozenset())]
    for a, _, b in graph.edges:
        options = [Mag(frozenset([arc]), frozenset()) for arc in ((a, b), (b, a))]
        grown: list[Mag] = []
        for new in (*options, Mag(frozenset(), frozenset([(a, b), (b, a)]))):
            wrong = {end: "tail" if end in new.heads() else "arrow" for end in ((a, b), (b, a))}
            if any(marks[end] == mark for end, mark in wrong.items()):
                continue
            colliding = {
                (other, middle)
                for end, middle in new.heads()
                for other in graph.nodes
                if other not in (end, middle) and not marks[other, end] and not any_collider
                if "circle" in (marks[end, middle], marks[other, middle])
            }
            fitting = (old for old in graphs if colliding.isdisjoint(old.heads()))
            joined = (Mag(old.arcs | new.arcs, old.spouses | new.spouses) for old in fitting)
            grown += filter(_is_ancestral, joined)
        graphs = grown
    return graphs


def _is_ancestral(graph: Mag) -> bool:
    below = {node: descendants(graph.arcs, node) for node in {a for a, _ in graph.arcs}}
    return not any(a in below.get(b, ()) for a, b in graph.heads())


def collider_ends(nodes: Sequence[Any], mag: Mag) -> Iterator[Pair]:
    """Yield (y, b) where b collides on an unshielded triple x b y, or a discriminating path."""
    heads = mag.heads()
    for y, b in heads:
        paths = [[y, b]]
        for path in paths:
            for x in nodes:
                if x in path or (x, path[-1]) not in heads:
                    continue
                if (x, y) not in heads and (y, x) not in heads:
                    yield y, b
                elif (x, y) in mag.arcs and (x, path[-1]) in mag.spouses:
                    paths.append([*path, x])


def mags_of(graph: Pag) -> list[Mag]:
    """Return the MAGs that have the graph's marks, and the separations that its colliders give."""
    nodes = graph.nodes
    models = {mag: separations(nodes, mag) for mag in ancestral_graphs(graph)}
    for mag, model in models.items():
        if all(model) and all(graph.mark(*end) == "arrow" for end in collider_ends(nodes, mag)):
            return [other for other in models if models[other] == model]
    return []


def pag_of(nodes: Sequence[Any], mag: Mag) -> Pag:
    """Return the marks that all the MAGs with the same separations share."""
    heads, model = mag.heads(), separations(nodes, mag)
    linked = heads | {(b, a) for a, b in heads}
    shown = {
        (a, b) for a, b in heads for c, d in heads if b == d and a != c and (a, c) not in linked
    }
    edges = [
        (a, f"{'<' if (b, a) in shown else 'o'}-{'>' if (a, b) in shown else 'o'}", b)
        for a, b in combinations(nodes, 2)
        if (a, b) in linked
    ]
    candidates = ancestral_graphs(Pag(edges, nodes))
    return common_marks(nodes, [m for m in candidates if separations(nodes, m) == model])


def holds(statement: st.Statement, mag: Mag) -> bool:
    """Whether a statement is true of a MAG."""
    match statement:
        case st.Arrowhead():
            return (statement.tail, statement.head) in mag.heads()
        case st.Bidirected():
            return (statement.tail, statement.head) in mag.spouses
        case st.Unconfounded():
            return statement.nodes.isdisjoint(a for a, _ in mag.spouses)
        case st.Not():
            return not holds(statement.parts[0], mag)
        case st.And():
            return all(holds(part, mag) for part in statement.parts)
        case st.Or():
            return any(holds(part, mag) for part in statement.parts)
        case st.Implies():
            return not holds(statement.parts[0], mag) or holds(statement.parts[1], mag)
    return brute.holds(statement, mag.arcs)


def adjustment_sets(
    nodes: Sequence[Any], mag: Mag, xs: Sequence[Any], ys: Sequence[Any], unconfounded: set[Any]
) -> int:
    """Return the family of sets that adjust in every DAG with this MAG.

    An edge may be confounded if a hidden cause of its ends leaves the separations as they are.
    """
    given = sets_with(nodes)
    proper = [(a, b) for a, b in mag.arcs if b not in xs]
    first = {(a, b) for a, b in proper if a in xs and {b, *descendants(proper, b)} & {*ys}}
    for a, b in first:
        confounded = Mag(mag.arcs, mag.spouses | {(a, b), (b, a)})
        same = separations(nodes, confounded) == separations(nodes, mag)
        if same and unconfounded.isdisjoint((a, b)):
            return 0
    connected = connections(nodes, Mag(mag.arcs - first, mag.spouses), xs)
    valid = (1 << (1 << len(nodes))) - 1
    for node in (*xs, *ys, *(n for _, b in first for n in (b, *descendants(mag.arcs, b)))):
        valid &= ~given[node]
    for y in ys:
        valid &= ~connected[y]
    return valid


def least_changes(graph: Pag, knowledge: Iterable[st.Statement]) -> int | None:
    """Return the fewest marks to change so that the graph has a MAG with this knowledge."""
    nodes, statements = graph.nodes, list(knowledge)
    skeleton = Pag([(a, "o-o", b) for a, _, b in graph.edges], nodes)
    marks = {end: graph.mark(*end) for a, _, b in graph.edges for end in ((a, b), (b, a))}
    least = None
    for mag in ancestral_graphs(skeleton, any_collider=True):
        heads, needed = mag.heads(), set(collider_ends(nodes, mag))
        cost = sum(
            end in needed if mark == "circle" else (mark == "arrow") != (end in heads)
            for end, mark in marks.items()
        )
        is_better = least is None or cost < least
        if is_better and all(holds(s, mag) for s in statements) and all(separations(nodes, mag)):
            least = cost
    return least


def brute_force_mags(graph: Pag, knowledge: Sequence[st.Statement] = ()) -> list[Pag]:
    """List a small class by trying every way to mark it. Statements must name the nodes exactly.

    >>> len(brute_force_mags(kd.parse_pag("A o-o B; B o-o C")))
    5
    """
    members = [mag for mag in mags_of(graph) if all(holds(s, mag) for s in knowledge)]
    return [common_marks(graph.nodes, [mag]) for mag in members]
