"""The identification formula of Perković (2020)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from knowdag.effects.adjustment import Adjustment
from knowdag.effects.paths import Adjacency, acting, offending_path, why_open
from knowdag.model.display import Report
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing, quote
from knowdag.model.pdag import components
from knowdag.model.search import search

UNDECIDED = (
    "knowdag cannot decide whether the effect is identifiable by other means than adjustment, "
    "such as the front-door formula"
)
_LATEX_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "\n": " ",
}


class Factor(NamedTuple):
    """The observational density of ``nodes``, conditional on ``given``."""

    nodes: tuple[Node, ...]
    given: tuple[Node, ...]


@dataclass(frozen=True)
class Identification(Report):
    """Whether an effect is identifiable (also its truth value), with the formula or the obstacle.

    The interventional density is the product of ``factors``, summed or integrated over
    ``summed``. Otherwise ``path`` is possibly causal and starts with an undirected edge.
    """

    treatments: tuple[Node, ...]
    outcomes: tuple[Node, ...]
    factors: tuple[Factor, ...] = ()
    summed: tuple[Node, ...] = ()
    path: tuple[Node, ...] = ()
    _obstacle: str = field(default="", repr=False)

    @property
    def identifiable(self) -> bool:
        """Whether all DAGs of the class agree on the effect."""
        return not self.path

    def __bool__(self) -> bool:
        return self.identifiable

    def __str__(self) -> str:
        return self._obstacle or self._formula(quote, " | ", "do", "sum_{{{}}} ", " ")

    def latex(self) -> str:
        """Return the formula for LaTeX's math mode."""
        if self.path:
            raise UnsupportedQuery(f"there is no formula. {self._obstacle}")
        return self._formula(_latex_name, r" \mid ", r"\mathrm{do}", r"\sum_{{{}}} ", r"\,")

    def _formula(self, name: Callable[[Node], str], bar: str, do: str, total: str, gap: str) -> str:
        def names(nodes: Iterable[Node]) -> str:
            return ", ".join(map(name, nodes))

        terms = [
            f"P({names(f.nodes)}{bar if f.given else ''}{names(f.given)})" for f in self.factors
        ]
        left = f"P({names(self.outcomes)}{bar}{do}({names(self.treatments)}))"
        return (
            f"{left} = {total.format(names(self.summed)) if self.summed else ''}{gap.join(terms)}"
        )


def _latex_name(node: Node) -> str:
    return r"\text{" + "".join(_LATEX_ESCAPES.get(c, c) for c in str(node)) + "}"


def identify(mpdag: Graph, xs: Sequence[int], ys: Sequence[int]) -> Identification:
    """Factorise the outcomes' ancestors, outside the treatments, by B-component. Linear time.

    This takes every node as measured.
    """
    adjacency = Adjacency(mpdag)
    if path := offending_path(adjacency, xs, ys):
        ends = _named(mpdag, xs), _named(mpdag, ys)
        return Identification(*ends, (), (), _named(mpdag, path), why_open(mpdag, path))
    if not acting(adjacency, xs, ys):
        return _formula(mpdag, xs, ys, [(ys, ())], ())
    ancestors = search(ys, adjacency.parents, set(xs))
    label = components(adjacency.siblings)
    buckets: dict[int, set[int]] = {}
    for node in ancestors:
        buckets.setdefault(label[node], set()).add(node)
    factors = [
        (bucket, {parent for node in bucket for parent in adjacency.parents[node]} - bucket)
        for bucket in buckets.values()
    ]
    return _formula(mpdag, xs, ys, factors, ancestors.keys() - set(ys))


def without_hidden_nodes(
    found: Identification, mpdag: Graph, dag: Graph, xs: Sequence[int], ys: Sequence[int]
) -> Identification:
    """Put the adjustment formula in the place of one that names a hidden node.

    Raises ``UnsupportedQuery`` if no set adjusts. An offending path stands: it shows two DAGs
    that differ on the effect even if all is measured.
    """
    hidden = mpdag.hidden
    if all(hidden.isdisjoint(nodes) for factor in found.factors for nodes in factor):
        return found
    causes = acting(Adjacency(mpdag), xs, ys)
    if unmeasured := [node for node in _named(mpdag, [*causes, *ys]) if node in hidden]:
        raise UnsupportedQuery(
            f"{listing(unmeasured)} is hidden, and knowdag identifies effects among measured "
            "nodes only"
        )
    adjustment = Adjustment(mpdag, dag, causes, ys)
    if failure := adjustment.obstacle():
        raise UnsupportedQuery(f"{UNDECIDED}. {failure}")
    zs = adjustment.minimal()
    return _formula(mpdag, xs, ys, [(ys, [*causes, *zs]), *([(zs, ())] if zs else [])], zs)


def _formula(
    graph: Graph,
    xs: Sequence[int],
    ys: Sequence[int],
    factors: Iterable[tuple[Iterable[int], Iterable[int]]],
    summed: Iterable[int],
) -> Identification:
    named = tuple(Factor(*(_named(graph, sorted(nodes)) for nodes in pair)) for pair in factors)
    return Identification(
        _named(graph, xs), _named(graph, ys), named, _named(graph, sorted(summed))
    )


def _named(graph: Graph, nodes: Iterable[int]) -> tuple[Node, ...]:
    return tuple(map(graph.nodes.__getitem__, nodes))
