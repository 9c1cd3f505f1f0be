"""Identifiability and adjustment, which the MPDAG alone decides (section 5.1 of the paper)."""

from __future__ import annotations

from collections.abc import Iterator

from knowdag.effects import identification
from knowdag.effects.adjustment import Adjustment, AdjustmentFailure
from knowdag.effects.forbidden import forbidden_nodes
from knowdag.effects.identification import Identification
from knowdag.effects.paths import Adjacency, beyond_siblings, offending_path
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.effect_cases import checked, possible_parents
from knowdag.engine.problem import timed
from knowdag.engine.structure import in_clauses
from knowdag.model import deadline
from knowdag.model.arguments import one_of
from knowdag.model.errors import InvalidInput, warn
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node, listing
from knowdag.model.node_sets import Nodes, disjoint_sets, node_numbers
from knowdag.model.numbered import Numbered
from knowdag.model.search import search

ADJUSTMENT_KINDS = ("optimal", "minimal", "canonical")
LISTING_KINDS = ("minimal", "all")


@timed
def is_identifiable(problem: DagProblem, x: Nodes, y: Nodes) -> bool:
    """Whether the measured nodes' distribution gives the effect of x on y. Linear time."""
    if problem.numbered.hidden:
        return identify(problem, x, y).identifiable
    xs, ys, _ = effect_nodes(problem.numbered, x, y)
    return not offending_path(Adjacency(deciding_mpdag(problem)), xs, ys)


@timed
def identify(problem: DagProblem, x: Nodes, y: Nodes) -> Identification:
    """Return the formula for the effect of x on y, or the path that leaves it open."""
    xs, ys, _ = effect_nodes(problem.numbered, x, y)
    found = identification.identify(deciding_mpdag(problem), xs, ys)
    if problem.numbered.hidden:
        return identification.without_hidden_nodes(found, problem.mpdag, problem.some_dag, xs, ys)
    return found


@timed
def newly_identifiable(problem: DagProblem) -> tuple[tuple[Node, Node], ...]:
    """Return the pairs (x, y) whose effect is identifiable only thanks to the knowledge.

    One search for each x with a newly directed edge. No other x gains: were a shortest offending
    path cut further on, Meek's rules would direct its first edge too.
    """
    now, before = Adjacency(deciding_mpdag(problem)), Adjacency(problem.under(()).mpdag)
    names, hidden = problem.graph.nodes, problem.numbered.hidden
    pairs: list[tuple[Node, Node]] = []
    undecided: list[tuple[int, int]] = []
    for x, siblings in enumerate(before.siblings):
        if len(siblings) > len(now.siblings[x]) and x not in hidden:
            ys = beyond_siblings(before, x, [x]).keys() - beyond_siblings(now, x, [x]) - hidden
            confounded = _confounded(problem, x, ys) if hidden else set()
            undecided += [(x, y) for y in sorted(confounded)]
            pairs += [(names[x], names[y]) for y in sorted(ys - confounded)]
    if undecided:
        x, y = undecided[0]
        warn(
            f"left out, as hidden nodes let no set adjust: {listing([names[x], names[y]], ' on ')} "
            f"({len(undecided):,} in all); {identification.UNDECIDED}"
        )
    return tuple(pairs)


def _confounded(problem: DagProblem, x: int, ys: set[int]) -> set[int]:
    """Return those of x's effects, all free of offending paths, that no set adjusts for."""
    mpdag = Adjacency(problem.mpdag)
    if problem.numbered.hidden.isdisjoint(mpdag.parents[x]):
        return set()
    caused = ys & search([x], mpdag.children).keys()
    return {y for y in caused if Adjustment(problem.mpdag, problem.some_dag, [x], [y]).obstacle()}


def is_adjustment_set(problem: DagProblem, x: Nodes, y: Nodes, z: Nodes) -> bool:
    """Whether adjusting for z gives the effect of x on y in every DAG of the class."""
    return adjustment_failure(problem, x, y, [] if z is None else z) is None


@timed
def adjustment_failure(
    problem: DagProblem,
    x: Nodes,
    y: Nodes,
    z: Nodes = None,
    include: Nodes = None,
    exclude: Nodes = None,
) -> AdjustmentFailure | None:
    """Say why z is no adjustment set, or without z, why no set is. None if all is well."""
    adjustment = _adjustment(problem, x, y, include, exclude)
    if z is None:
        return adjustment.obstacle()
    if adjustment.include or adjustment.exclude:
        raise InvalidInput("include and exclude limit the search for a set, so do not go with z")
    return adjustment.failure(effect_nodes(problem.numbered, x, y, z)[2])


@timed
def adjustment_set(
    problem: DagProblem,
    x: Nodes,
    y: Nodes,
    kind: str = "optimal",
    include: Nodes = None,
    exclude: Nodes = None,
) -> frozenset[Node] | None:
    """Return an optimal, minimal or canonical adjustment set, or None if there is none."""
    one_of(kind, "kind", ADJUSTMENT_KINDS)
    adjustment = _adjustment(problem, x, y, include, exclude)
    return None if adjustment.obstacle() else problem.numbered.named(getattr(adjustment, kind)())


@timed
def adjustment_sets(
    problem: DagProblem,
    x: Nodes,
    y: Nodes,
    kind: str = "minimal",
    include: Nodes = None,
    exclude: Nodes = None,
) -> Iterator[frozenset[Node]]:
    """List the minimal adjustment sets, or all of them, lazily and with polynomial delay."""
    one_of(kind, "kind", LISTING_KINDS)
    adjustment = _adjustment(problem, x, y, include, exclude)
    if adjustment.obstacle():
        return iter(())
    separators = adjustment.separators
    sets = separators.all() if kind == "all" else separators.all_minimal()
    return deadline.each_timed(map(problem.numbered.named, sets), problem.options.timeout)


@timed
def forbidden_set(problem: DagProblem, x: Nodes, y: Nodes) -> frozenset[Node]:
    """Return the possible descendants of the later nodes on proper possibly causal paths."""
    adjustment = _adjustment(problem, x, y)
    if not adjustment.offending:
        return problem.numbered.named(adjustment.forbidden)
    mpdag, budget = Adjacency(problem.mpdag), problem.options.budget
    return problem.numbered.named(forbidden_nodes(mpdag, adjustment.xs, adjustment.ys, budget))


@timed
def parent_sets(problem: DagProblem, x: Node) -> tuple[frozenset[Node], ...]:
    """Return every set that is x's parents in some DAG of the class, by the local rule."""
    sets = possible_parents(problem, problem.numbered.find(x))
    return tuple(problem.numbered.named(parents) for parents in checked(sets))


def deciding_mpdag(problem: DagProblem) -> Graph:
    """Return the MPDAG, unless the knowledge is of a kind for which it does not decide."""
    problem.require_consistent()
    in_clauses(problem, "identifiability and adjustment")
    return problem.mpdag


def effect_nodes(graph: Numbered, x: Nodes, y: Nodes, z: Nodes = None) -> list[list[int]]:
    """Number the treatments, the outcomes and the covariates."""
    sets = disjoint_sets(graph, treatment=x, outcome=y, covariate=() if z is None else z)
    for nodes, role in zip(sets, ("treatment", "outcome"), strict=False):
        if not nodes:
            raise InvalidInput(f"an effect needs at least one {role}")
    return sets


def limited_nodes(
    graph: Numbered, x: Nodes, y: Nodes, include: Nodes, exclude: Nodes
) -> list[list[int]]:
    """Number the treatments, the outcomes, and the nodes that a set must hold and must avoid."""
    xs, ys, included = effect_nodes(graph, x, y, include)
    excluded = [] if exclude is None else node_numbers(graph, exclude)
    if both := set(included).intersection(excluded):
        raise InvalidInput(f"both included and excluded: {listing(graph.named(both))}")
    return [xs, ys, included, excluded]


def _adjustment(
    problem: DagProblem, x: Nodes, y: Nodes, include: Nodes = None, exclude: Nodes = None
) -> Adjustment:
    xs, ys, included, excluded = limited_nodes(problem.numbered, x, y, include, exclude)
    mpdag = deciding_mpdag(problem)
    dag = problem.some_dag if numbered(mpdag).pdag.lines else mpdag
    return Adjustment(mpdag, dag, xs, ys, included, excluded)
