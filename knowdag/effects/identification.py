"""The identification formula of Perković (2020)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from knowdag.effects.paths import Adjacency, describe_path, offending_path, search
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing, quote
from knowdag.model.pdag import components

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
class Identification:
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


def obstacle(mpdag: Graph, path: Sequence[int]) -> str:
    """Say why an offending path leaves the effect open."""
    edge = listing([mpdag.nodes[node] for node in path[:2]], " -- ")
    return (
        f"The effect is not identifiable: the path {describe_path(mpdag, path)} may be causal, "
        f"and the direction of its first edge, {edge}, is open."
    )


def identify(mpdag: Graph, xs: Sequence[int], ys: Sequence[int]) -> Identification:
    """Factorise the outcomes' ancestors, outside the treatments, by B-component. Linear time."""
    adjacency = Adjacency(mpdag)

    def named(nodes: Iterable[int]) -> tuple[Node, ...]:
        return tuple(mpdag.nodes[node] for node in nodes)

    if path := offending_path(adjacency, xs, ys):
        return Identification(named(xs), named(ys), (), (), named(path), obstacle(mpdag, path))
    ancestors = search(ys, adjacency.parents.__getitem__, set(xs))
    label = components(adjacency.siblings)
    buckets: dict[int, set[int]] = {}
    for node in ancestors:
        buckets.setdefault(label[node], set()).add(node)
    factors = []
    for bucket in buckets.values():
        parents = {parent for node in bucket for parent in adjacency.parents[node]} - bucket
        factors.append(Factor(named(sorted(bucket)), named(sorted(parents))))
    summed = named(sorted(ancestors.keys() - set(ys)))
    return Identification(named(xs), named(ys), tuple(factors), summed)
