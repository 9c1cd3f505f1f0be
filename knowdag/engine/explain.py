"""Putting a conflict into words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from knowdag.engine.defiance import Defiance, shown_arrows
from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.conflict import Conflict, briefly
from knowdag.model.names import Node, listing, quote
from knowdag.model.pdag import Edge
from knowdag.model.pieces import COMPOUND, Splitter, ranks, restated
from knowdag.model.statements import renamed
from knowdag.polytime.conflicts import minimal_conflict, stuck_nodes
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.solver import PolytimeSolver

_MOST_STUCK_NODES_EXPLAINED = 12
_MOST_PIECES_TRIED = 5_000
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
    numbered = [solver.statements[index] for index in indices]
    arrows = wording.defying(numbered[0]) if len(indices) == 1 else []

    def named(pieces: Iterable[Sequence[st.Statement]]) -> tuple[st.Statement, ...]:
        return tuple(
            given if piece is whole else restated(piece, given, names)
            for given, whole, own in zip(statements, numbered, pieces, strict=True)
            for piece in own
        )

    def pairs(edges: Iterable[Edge]) -> tuple[tuple[Node, Node], ...]:
        return tuple((names[tail], names[head]) for tail, head in dict.fromkeys(edges))

    if len(indices) == 1 and demands[0].is_impossible():
        piece = wording.impossible_piece(numbered[0])
        reason = wording.impossible(piece)
        return Conflict(statements, reason, pieces=named([[piece]]), arrows=pairs(arrows))
    source = {c: s for s, demand in zip(statements, demands, strict=True) for c in demand.clauses}
    needed = minimal_conflict(solver.essential, list(source), [[c] for c in solver.given])
    if needed is None:
        return Conflict(statements, _NO_DAG, pieces=statements, arrows=pairs(arrows))
    given = [solver.given[index] for index in needed]
    edges = [(tail, heads[0]) for tail, heads in given]
    # A statement such as tiers has many clauses; those that play no part only add stuck nodes.
    clauses = list(source)
    places = minimal_conflict(solver.essential, given, [[clause] for clause in clauses]) or ()
    playing = [clauses[place] for place in places]
    reasons = stuck_nodes(solver.essential, [*given, *playing])
    is_playing = set(playing).__contains__
    behind = [list(filter(is_playing, demand.clauses)) for demand in demands]
    return Conflict(
        statements,
        wording.stuck(reasons, source),
        tuple(names[node] for node in reasons),
        pairs(edges),
        named(map(wording.pieces_behind, numbered, behind)),
        pairs([*edges, *arrows]),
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
            statement = source.get((first, second))
            cause = "the graph" if statement is None else briefly(statement)
            rows.append(
                f"{self.name(node)} must point to {self.several(second, ' or ')}, by {cause}"
            )
        if len(reasons) > len(rows):
            rows.append(f"and likewise for {len(reasons) - len(rows)} more nodes")
        return "\n  ".join([opening, *rows])

    def defying(self, statement: st.Statement) -> list[Edge]:
        """Return the arrows that defy a statement which cannot hold."""
        if isinstance(statement, (st.Direct, st.NotDirect)):
            # A repair explains thousands of these, so they must not each cost a pass.
            arc = statement.tail, statement.head
            arc = arc if isinstance(statement, st.NotDirect) else arc[::-1]
            return [arc] if arc in self.graph.arcs or arc in self.graph.given else []
        found = Defiance(shown_arrows(self.graph)).of(statement)
        return [arrow for _, arrows in found for arrow in arrows]

    def pieces_behind(self, statement: st.Statement, clauses: list[Dcc]) -> list[st.Statement]:
        """Return the pieces of a statement that give these of its clauses, or else the whole."""
        if not (clauses and isinstance(statement, COMPOUND)):
            return [statement]
        if isinstance(statement, (st.Tiers, st.Root, st.Leaf)):
            return [st.NotDirect(heads[0], tail) for tail, heads in clauses]
        wanted, found = set(clauses), []
        for piece in islice(Splitter(self.graph.cpdag).pieces(statement), _MOST_PIECES_TRIED):
            deadline.check()
            if own := wanted.intersection(self.solver.translate(piece).clauses):
                found.append(piece)
                wanted -= own
                if not wanted:
                    return found
        return [statement]

    def impossible_piece(self, statement: st.Statement) -> st.Statement:
        """Narrow down a statement that fails in every DAG of the CPDAG."""
        match statement:
            case st.Tiers() | st.Order():
                path = self.descent(ranks(statement), isinstance(statement, st.Order))
                denial = st.NotAncestor if isinstance(statement, st.Order) else st.NotDirect
                return denial(path[0], path[-1])
            case st.Root() | st.Leaf():
                end, nodes = isinstance(statement, st.Root), statement.nodes
                return st.NotDirect(*next(a for a in self.graph.cpdag.arcs if a[end] in nodes))
            case st.And():
                return self.impossible_piece(next(filter(self.is_impossible, statement.parts)))
        return statement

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
            case st.Tiers() | st.Order() | st.Root() | st.Leaf() | st.And():
                return self.impossible(self.impossible_piece(statement))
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
