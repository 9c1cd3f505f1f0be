"""Plausible algorithms, each with one planted fault that ``faulty=False`` takes out."""

from itertools import combinations, permutations

import knowdag as kd
from knowdag.crosscheck import brute


def meek(graph, knowledge, faulty=True, fault="no rule 4"):
    arcs = {*graph.directed, *((s.tail, s.head) for s in knowledge)}
    adjacent = {frozenset(edge) for edge in (*graph.directed, *graph.undirected)}
    fault = fault if faulty else None

    def apart(a, b):
        return frozenset((a, b)) not in adjacent

    def is_open(a, b):
        return not apart(a, b) and (a, b) not in arcs and (b, a) not in arcs

    def forced(a, b):
        others = [node for node in graph.nodes if node not in (a, b)]
        middle = [c for c in others if is_open(a, c) and (c, b) in arcs]
        return (
            any((c, a) in arcs and apart(c, b) for c in others)
            or any((a, c) in arcs and (c, b) in arcs for c in others)
            or any(apart(c, d) or fault == "loose rule 3" for c, d in combinations(middle, 2))
            or any(
                is_open(a, c) and (c, d) in arcs and (d, b) in arcs and apart(c, b)
                for c, d in permutations(others, 2)
                if fault != "no rule 4"
            )
        )

    pairs = list(permutations(graph.nodes, 2))
    while arc := next((pair for pair in pairs if is_open(*pair) and forced(*pair)), None):
        arcs.add(arc)
    return kd.Graph(arcs, [edge for edge in graph.undirected if is_open(*edge)], graph.nodes)


def loose_rule_3(graph, knowledge, faulty=True):
    return meek(graph, knowledge, faulty, "loose rule 3")


def head_pruning_as_printed(graph, knowledge, faulty=True):
    """Heads are pruned against the residual clauses alone, without the MPDAG's edges."""
    rc = kd.restrict(graph, knowledge)
    edges = [kd.Direct(*arc) for arc in rc.mpdag().directed]
    clauses = list(rc.clauses())
    for clause in rc.clauses():
        clauses.remove(clause)
        if not kd.restrict(graph, [edges, clauses]).entails(clause):
            clauses.append(kd.Clause(clause.tail, clause.heads & rc.mpdag().siblings(clause.tail)))
    premises = kd.restrict(graph, clauses if faulty else [edges, clauses])
    for place, clause in enumerate(clauses):
        for head in clause.heads:
            shorter = kd.Clause(clause.tail, clauses[place].heads - {head})
            if premises.entails(shorter):
                clauses[place] = shorter
    return clauses


def redundancy_on_unreduced_clauses(graph, knowledge, faulty=True):
    def negation(clause):
        heads = clause.heads
        return [
            kd.Direct(h, clause.tail) if faulty else kd.NotDirect(clause.tail, h) for h in heads
        ]

    return [
        clause
        for place, clause in enumerate(knowledge)
        if not kd.restrict(graph, [*knowledge[:place], *knowledge[place + 1 :]]).allows(
            negation(clause)
        )
    ]


def critical_set_that_ignores_chords(graph, knowledge, x, y, faulty=True):
    first = graph.children(x) | graph.siblings(x)
    steps = [*graph.directed, *graph.undirected, *((b, a) for a, b in graph.undirected)]
    steps = [(a, b) for a, b in steps if b != x and (faulty or b not in first)]
    return {node for node in first if node == y or y in brute.descendants(steps, node)}


def count_from_the_mpdag_alone(graph, knowledge, faulty=True):
    rc = kd.restrict(graph, knowledge)
    return len(brute.extensions(rc.mpdag())) if faulty and rc.is_consistent() else rc.count()


def tiers_read_as_order(graph, knowledge, faulty=True):
    return kd.restrict(graph, [kd.Order(*s.groups) if faulty else s for s in knowledge]).dags()


def crash_on_a_triangle(graph, knowledge, faulty=True):
    if faulty and any(graph.siblings(a) & graph.siblings(b) for a, b in graph.undirected):
        raise KeyError("triangle")
    return kd.restrict(graph, knowledge).is_consistent()
