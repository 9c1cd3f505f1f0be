"""Identifiability, adjustment and parent sets (section 5 of the paper)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from knowdag.effects import identification
from knowdag.effects.adjustment import Adjustment, AdjustmentFailure
from knowdag.effects.identification import Identification, obstacle
from knowdag.effects.paths import Adjacency, beyond_siblings, offending_path
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import STEPS_PER_LISTED_ITEM, timed
from knowdag.engine.structure import in_clauses
from knowdag.model.arguments import one_of
from knowdag.model.errors import InvalidInput, LimitExceeded, UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing
from knowdag.model.ordered import in_fixed_order
from knowdag.model.solver import all_of
from knowdag.model.statements import Direct
from knowdag.polytime.parent_sets import parent_sets as local_parent_sets

ADJUSTMENT_KINDS = ("optimal", "minimal", "canonical")

Nodes = Any
"""One node, or a list or set of nodes."""


@timed
def is_identifiable(problem: DagProblem, x: Nodes, y: Nodes) -> bool:
    """Whether all DAGs of the class agree on the effect of x on y. Linear time."""
    xs, ys = disjoint(problem, x, y)
    return not offending_path(Adjacency(deciding_mpdag(problem)), xs, ys)


@timed
def identify(problem: DagProblem, x: Nodes, y: Nodes) -> Identification:
    """Return the formula for the effect of x on y, or the path that leaves it open."""
    xs, ys = disjoint(problem, x, y)
    return identification.identify(deciding_mpdag(problem), xs, ys)


@timed
def newly_identifiable(problem: DagProblem) -> tuple[tuple[Node, Node], ...]:
    """Return the pairs (x, y) whose effect is identifiable only thanks to the knowledge."""
    now, before = Adjacency(deciding_mpdag(problem)), Adjacency(problem.under(()).mpdag)
    names = problem.graph.nodes
    return tuple(
        (names[x], names[y])
        for x, siblings in enumerate(before.siblings)
        if siblings
        for y in sorted(beyond_siblings(before, x, [x]).keys() - beyond_siblings(now, x, [x]))
    )


def is_adjustment_set(problem: DagProblem, x: Nodes, y: Nodes, z: Nodes) -> bool:
    """Whether adjusting for z gives the effect of x on y in every DAG of the class."""
    return adjustment_failure(problem, x, y, [] if z is None else z) is None


@timed
def adjustment_failure(
    problem: DagProblem, x: Nodes, y: Nodes, z: Nodes = None
) -> AdjustmentFailure | None:
    """Say why z is no adjustment set, or without z, why no set is. None if all is well."""
    if z is None:
        return _adjustment(problem, *disjoint(problem, x, y)).obstacle()
    xs, ys, zs = disjoint(problem, x, y, z)
    return _adjustment(problem, xs, ys).failure(zs)


@timed
def adjustment_set(
    problem: DagProblem, x: Nodes, y: Nodes, kind: str = "optimal"
) -> frozenset[Node] | None:
    """Return an optimal, minimal or canonical adjustment set, or None if there is none.

    The empty set is a real answer, so test with ``is None``. Linear time.
    """
    one_of(kind, "kind", ADJUSTMENT_KINDS)
    adjustment = _adjustment(problem, *disjoint(problem, x, y))
    return None if adjustment.obstacle() else problem.numbered.named(getattr(adjustment, kind)())


@timed
def forbidden_set(problem: DagProblem, x: Nodes, y: Nodes) -> frozenset[Node]:
    """Return the nodes on or below a path that carries the effect, which is identifiable."""
    adjustment = _adjustment(problem, *disjoint(problem, x, y))
    if adjustment.offending:
        why = obstacle(problem.mpdag, adjustment.offending)
        raise UnsupportedQuery(f"no set adjusts, whatever nodes it avoids. {why}")
    return problem.numbered.named(adjustment.forbidden)


@timed
def parent_sets(problem: DagProblem, x: Node) -> tuple[frozenset[Node], ...]:
    """Return every set that is x's parents in some DAG of the class, by the local rule."""
    return tuple(
        map(problem.numbered.named, numbered_parent_sets(problem, problem.numbered.find(x)))
    )


def numbered_parent_sets(problem: DagProblem, x: int) -> list[list[int]]:
    problem.require_consistent()
    fast = problem.fast
    found = list(islice(local_parent_sets(fast.decomposition, x), most_cases(problem) + 1))
    require_few_cases(problem, len(found), [x])
    if fast.choices and fast.essential.siblings[x]:
        found = [
            parents
            for parents in found
            if problem.solver.core(fast.everything(), all_of(_edges_at(problem, x, parents)))
            is None
        ]
    return sorted((sorted(fast.essential.parents[x] + p) for p in found), key=lambda p: (len(p), p))


def _edges_at(problem: DagProblem, x: int, parents: Iterable[int]) -> list[Direct]:
    chosen = set(parents)
    siblings = problem.fast.essential.siblings[x]
    return [Direct(other, x) if other in chosen else Direct(x, other) for other in siblings]


def most_cases(problem: DagProblem) -> int:
    return max(1, problem.options.budget // STEPS_PER_LISTED_ITEM)


def require_few_cases(problem: DagProblem, cases: int, xs: Sequence[int]) -> None:
    if cases > most_cases(problem):
        names = listing(problem.graph.nodes[x] for x in xs)
        raise LimitExceeded(
            f"there are more than {most_cases(problem):,} ways to choose the parents of {names}; "
            "add knowledge, or raise the budget"
        )


def deciding_mpdag(problem: DagProblem) -> Graph:
    problem.require_consistent()
    in_clauses(problem, "identifiability and adjustment")
    return problem.mpdag


def _adjustment(problem: DagProblem, xs: Sequence[int], ys: Sequence[int]) -> Adjustment:
    return Adjustment(deciding_mpdag(problem), problem.some_dag, xs, ys)


def is_collection(problem: DagProblem, nodes: Nodes) -> bool:
    """A tuple or frozenset is a collection unless it is itself a node."""
    if isinstance(nodes, (tuple, frozenset)):
        return nodes not in problem.numbered.index
    return isinstance(nodes, Iterable) and not isinstance(nodes, (str, bytes))


def disjoint(problem: DagProblem, *arguments: Nodes) -> list[list[int]]:
    """Number the treatments, the outcomes and perhaps the covariates."""
    sets: list[list[int]] = []
    role: dict[int, str] = {}
    for nodes, name in zip(arguments, ("treatment", "outcome", "covariate"), strict=False):
        listed = in_fixed_order(nodes) if is_collection(problem, nodes) else [nodes]
        sets.append([problem.numbered.find(node) for node in listed])
        if not sets[-1] and name != "covariate":
            raise InvalidInput(f"an effect needs at least one {name}")
        for node in sets[-1]:
            if node in role:
                twice = listing([problem.graph.nodes[node]])
                raise InvalidInput(f"{twice} is given twice, as {role[node]} and as {name}")
            role[node] = name
    return sets
