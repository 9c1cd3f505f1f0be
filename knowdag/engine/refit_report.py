"""What refit returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from knowdag.engine.restricted import RestrictedClass
from knowdag.model.conflict import with_origin
from knowdag.model.display import Report
from knowdag.model.graph import Graph
from knowdag.model.names import quote
from knowdag.model.numbered import Pair
from knowdag.model.statements import Statement
from knowdag.model.wording import first_of, section

Pairs = tuple[Pair, ...]
_MOST_LINKS_SHOWN = 30
_MOST_STATEMENTS_SHOWN = 5
_MOST_ARROWS_SHOWN = 4


class Resistance(NamedTuple):
    """Without this ``statement`` alone, the search scored ``gain`` higher.

    ``arrows`` are those of the better DAG that the statement forbids outright.
    """

    statement: Statement
    gain: float
    arrows: Pairs


@dataclass(frozen=True, repr=False)
class Refit(Report):
    """The best class that a local search found. Only this is exact: the knowledge holds in it.

    ``graph`` is a CPDAG, ``restricted`` its class under the knowledge, and ``dag`` the member
    that was scored. The links that were ``added``, ``removed``, ``turned`` round, ``directed`` or
    ``opened`` (left with no direction) compare ``original`` with the class's MPDAG. Each is
    written as it now points; a removed one, as it did. A higher ``score`` is better.
    ``finished`` is false if the timeout ended the search.
    """

    original: Graph
    graph: Graph
    restricted: RestrictedClass
    dag: Graph
    added: Pairs
    removed: Pairs
    turned: Pairs
    directed: Pairs
    opened: Pairs
    score: float
    original_score: float
    score_name: str
    resisted: tuple[Resistance, ...]
    finished: bool
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Refit: {self._counts()}; score {self.score - self.original_score:+.1f}>"

    def _counts(self) -> str:
        return f"{len(self.added)} added, {len(self.removed)} removed, {len(self.turned)} turned"

    def __str__(self) -> str:
        mpdag, change = self.restricted.mpdag(), self.score - self.original_score
        rows = [
            "Refitted by a local search, so a class with a better score may exist.",
            *([] if self.finished else ["The timeout ended the search early."]),
            *(["Every statement holds, as checked exactly."] if self.restricted.knowledge else []),
            f"Links: {self._counts()}.",
            f"Score: {self.original_score:.1f} to {self.score:.1f}, a change of {change:+.1f} "
            f"({self.score_name}; higher is better).",
        ]
        for title, pairs, graph in (
            ("Added", self.added, mpdag),
            ("Removed", self.removed, self.original),
            ("Turned round, and now", self.turned, mpdag),
            ("Given a direction", self.directed, mpdag),
            ("Left with no direction", self.opened, mpdag),
        ):
            rows += section(title, [_link(graph, *pair) for pair in pairs], _MOST_LINKS_SHOWN)
        title = "The data resist these statements most, by the score gained without each"
        rows += section(title, list(map(_resistance, self.resisted)), _MOST_STATEMENTS_SHOWN)
        return "\n".join([*rows, *([""] if self.notes else []), *self.notes])


def _link(graph: Graph, a: Any, b: Any) -> str:
    mark = "--" if (a, b) not in graph.directed else "<->" if (b, a) in graph.directed else "->"
    return f"{quote(a)} {mark} {quote(b)}"


def _resistance(row: Resistance) -> str:
    arrows = [f"{quote(a)} -> {quote(b)}" for a, b in row.arrows]
    wanted = f"\n{'':10}  by a DAG with {', '.join(first_of(arrows, _MOST_ARROWS_SHOWN))}"
    return f"{row.gain:+8.1f}  {with_origin(row.statement)}{wanted if arrows else ''}"


def changes(original: Graph, final: Graph) -> tuple[Pairs, Pairs, Pairs, Pairs, Pairs]:
    """Return the links that were added, removed, turned, directed and opened."""
    before, after = _links(original), _links(final)
    arrows = {(a, b) for a, b in original.directed if (b, a) not in original.directed}
    kept = [pair for ends, pair in after.items() if ends in before]
    pointing = [(a, b) for a, b in kept if (a, b) in final.directed]
    return (
        tuple(pair for ends, pair in after.items() if ends not in before),
        tuple(pair for ends, pair in before.items() if ends not in after),
        tuple((a, b) for a, b in pointing if (b, a) in arrows),
        tuple((a, b) for a, b in pointing if (a, b) not in arrows and (b, a) not in arrows),
        tuple(p for p in kept if p not in final.directed and before[frozenset(p)] in arrows),
    )


def _links(graph: Graph) -> dict[frozenset[Any], Pair]:
    place = {node: number for number, node in enumerate(graph.nodes)}
    links: dict[frozenset[Any], Pair] = {}
    for pair in sorted([*graph.directed, *graph.undirected], key=lambda p: [place[n] for n in p]):
        links.setdefault(frozenset(pair), pair)
    return links
