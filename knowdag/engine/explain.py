"""Putting a conflict into words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from knowdag.model import statements as st
from knowdag.model.conflict import Conflict
from knowdag.model.names import Node, listing, quote
from knowdag.model.statements import renamed
from knowdag.polytime.conflicts import minimal_conflict, stuck_nodes
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.solver import PolytimeSolver

_MOST_STUCK_NODES_EXPLAINED = 12
_LONGEST_STATEMENT_QUOTED = 50
_NO_DAG = "No DAG of the graph makes all of this true."


def explain(
    solver: PolytimeSolver,
    names: Sequence[Node],
    knowledge: Sequence[st.Statement],
    indices: Sequence[int],
) -> Conflict:
    """Describe a minimal conflict among the solver's statements, in the user's own terms."""
    statements = tuple(knowledge[index] for index in indices)
    demands = [solver.demands[index] for index in indices]
    wording = _Wording(solver, names)
    if len(indices) == 1 and demands[0].is_impossible():
        return Conflict(statements, wording.impossible(solver.statements[indices[0]]))
    source = {c: s for s, demand in zip(statements, demands, strict=True) for c in demand.clauses}
    needed = minimal_conflict(solver.essential, list(source), [[c] for c in solver.given])
    if needed is None:
        return Conflict(statements, _NO_DAG)
    given = [solver.given[index] for index in needed]
    # A statement such as tiers has many clauses; those that play no part only add stuck nodes.
    clauses = list(source)
    playing = minimal_conflict(solver.essential, given, [[clause] for clause in clauses]) or ()
    reasons = stuck_nodes(solver.essential, [*given, *(clauses[index] for index in playing)])
    return Conflict(
        statements,
        wording.stuck(reasons, source),
        tuple(names[node] for node in reasons),
        tuple((names[tail], names[heads[0]]) for tail, heads in given),
    )


class _Wording:
    def __init__(self, solver: PolytimeSolver, names: Sequence[Node]) -> None:
        self.solver = solver
        self.graph = solver.essential
        self.names = names

    def name(self, node: int) -> str:
        return quote(self.names[node])

    def several(self, nodes: Iterable[int], separator: str = ", ") -> str:
        return listing([self.names[node] for node in nodes], separator)

    def stuck(
        self, reasons: Mapping[int, Dcc | tuple[int, int]], source: Mapping[Dcc, st.Statement]
    ) -> str:
        if len(reasons) == 2:
            opening = f"The edge between {self.several(reasons, ' and ')} would point both ways:"
        else:
            opening = f"Of {self.several(reasons)}, one must point to none of the others, but:"
        rows = []
        tails_first = sorted(reasons.items(), key=lambda item: isinstance(item[1][1], int))
        for node, (first, second) in tails_first[:_MOST_STUCK_NODES_EXPLAINED]:
            if isinstance(second, int):
                collider = f"{self.name(first)} -> {self.name(node)} <- {self.name(second)}"
                rows.append(f"if {self.name(node)} did, {collider} would be a new v-structure")
                continue
            cause = str(source.get((first, second), "the graph"))
            if len(cause) > _LONGEST_STATEMENT_QUOTED:
                cause = cause[:_LONGEST_STATEMENT_QUOTED] + " ..."
            rows.append(
                f"{self.name(node)} must point to {self.several(second, ' or ')}, by {cause}"
            )
        if len(reasons) > len(rows):
            rows.append(f"and likewise for {len(reasons) - len(rows)} more nodes")
        return "\n  ".join([opening, *rows])

    def impossible(self, statement: st.Statement) -> str:
        """Say why one statement fails in every DAG of the CPDAG."""
        match statement:
            case st.Direct():
                return self.no_edge(statement.tail, statement.head) + "."
            case st.Clause():
                why = [self.no_edge(statement.tail, head) for head in statement.heads]
                return "; ".join(why or ["A clause with no heads never holds"]) + "."
            case st.Ancestor():
                tail, head = self.name(statement.tail), self.name(statement.head)
                return f"No DAG of the graph has a directed path from {tail} to {head}."
            case st.NotDirect() | st.NotAncestor():
                rank = {statement.tail: 1, statement.head: 0}
                return self.fixed_path(self.descent(rank, isinstance(statement, st.NotAncestor)))
            case st.Tiers() | st.Order():
                rank = {node: r for r, group in enumerate(statement.groups) for node in group}
                return self.fixed_path(self.descent(rank, isinstance(statement, st.Order)))
            case st.Root() | st.Leaf():
                end = isinstance(statement, st.Root)
                nodes = statement.nodes
                return self.fixed_path(next(a for a in self.graph.cpdag.arcs if a[end] in nodes))
            case st.And():
                parts = statement.parts
                return self.impossible(next(p for p in parts if self.is_impossible(p)))
            case st.Or():
                return " ".join(dict.fromkeys(map(self.impossible, statement.parts)))
            case st.Not():
                denied = renamed(statement.parts[0], self.names.__getitem__)
                return f"{denied} holds in every DAG of the graph."
        return _NO_DAG

    def is_impossible(self, statement: st.Statement) -> bool:
        return self.solver.translate(statement).is_impossible()

    def no_edge(self, tail: int, head: int) -> str:
        if (head, tail) in self.graph.arcs:
            return f"{self.name(head)} -> {self.name(tail)} is in every DAG of the graph"
        return f"{self.name(tail)} and {self.name(head)} are not adjacent"

    def fixed_path(self, path: Sequence[int]) -> str:
        return f"{self.several(path, ' -> ')} is in every DAG of the graph."

    def descent(self, rank: Mapping[int, int], any_length: bool) -> list[int]:
        """Find an arc, or a path of arcs, from a higher rank to a lower."""
        came_from: dict[int, int] = {}
        for start in sorted(rank, key=rank.__getitem__, reverse=True):
            queue = [start]
            for node in queue:
                for child in self.graph.children[node]:
                    if rank.get(child, rank[start]) < rank[start]:
                        path = [child, node]
                        while path[-1] != start:
                            path.append(came_from[path[-1]])
                        return path[::-1]
                    if any_length and child not in came_from:
                        came_from[child] = node
                        queue.append(child)
        raise AssertionError("an impossible ranking has a descent among the CPDAG's arcs")
