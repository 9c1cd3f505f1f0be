"""The share of every edge, by one pass backward over a count.

A count is a sum of products. The *mass* of one of its parts is the number of DAGs that use it:
a sum divides its mass among its terms, and each factor of a term inherits the term's whole mass.
An edge is directed in the one part that orders both its ends, or has one end among its parents.
"""

from __future__ import annotations

from fractions import Fraction
from math import gcd

from knowdag.model import deadline
from knowdag.model.pdag import Edge
from knowdag.polytime.enumeration.backward import BackwardPass
from knowdag.polytime.enumeration.budget import Budget
from knowdag.polytime.enumeration.clique_picking import Flower, Flowers
from knowdag.polytime.enumeration.parts import Part, Sum

_VALUES_PER_CHECK = 256


def edge_shares(root: Sum, budget: Budget) -> dict[Edge, Fraction]:
    """Map each edge (a, b) of a non-empty class, with a < b, to the share of DAGs with a -> b."""
    arcs, factors = root.terms[0]
    always, never = Fraction(1), Fraction(0)
    shares = {(a, b) if a < b else (b, a): always if a < b else never for a, b in arcs}
    passes: dict[Flowers, BackwardPass] = {}
    for factor in factors:
        # Each factor keeps its own denominator, and what all its edges share is taken out once.
        forward = _forward_dags(factor, passes, budget)
        common = factor.count
        values = list(forward.values())
        for start in range(0, len(values), _VALUES_PER_CHECK):
            deadline.check()
            common = gcd(common, *values[start : start + _VALUES_PER_CHECK])
        total, reduced = factor.count // common, {0: never, factor.count: always}
        for edge, dags in forward.items():
            share = reduced.get(dags)
            if share is None:
                deadline.check()
                share = reduced[dags] = Fraction(dags // common, total)
            shares[edge] = share
    return shares


def _forward_dags(
    whole: Part, passes: dict[Flowers, BackwardPass], budget: Budget
) -> dict[Edge, int]:
    """For each edge (a, b) of a part, with a < b, count its ways with a -> b."""
    if isinstance(whole, Flower):
        if whole.flowers not in passes:
            passes[whole.flowers] = BackwardPass(whole.flowers, budget)
        return passes[whole.flowers].forward(whole.number)
    forward: dict[Edge, int] = {}
    mass = {whole: whole.count}
    for part in _users_first(whole):
        deadline.check()
        outside = mass[part] // part.count
        if not isinstance(part, Sum):
            for edge, dags in _forward_dags(part, passes, budget).items():
                forward[edge] = forward.get(edge, 0) + outside * dags
            continue
        offsets = part.offsets()
        for number, (arcs, factors) in enumerate(part.terms):
            dags = outside * (offsets[number + 1] - offsets[number])
            for a, b in arcs:
                edge = (a, b) if a < b else (b, a)
                forward[edge] = forward.get(edge, 0) + (dags if a < b else 0)
            for factor in factors:
                mass[factor] = mass.get(factor, 0) + dags
    return forward


def _users_first(whole: Part) -> list[Part]:
    """List the blocks and the sums over a formula's cases, each after all the sums that use it."""
    inner: dict[Part, list[Part]] = {}
    users = {whole: 0}
    found = [whole]
    for part in found:
        terms = part.terms if isinstance(part, Sum) else ()
        inner[part] = [factor for term in terms for factor in term.factors]
        for factor in inner[part]:
            if factor not in users:
                found.append(factor)
            users[factor] = users.get(factor, 0) + 1
    ready = [whole]
    for part in ready:
        for factor in inner[part]:
            users[factor] -= 1
            if not users[factor]:
                ready.append(factor)
    return ready
