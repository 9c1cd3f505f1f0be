"""From clauses back to pairwise statements (appendix A.1 of the paper).

Sets of nodes are bit masks, so that one pass over a chain component serves all of a node's pairs.
"""

from __future__ import annotations

from knowdag.model import deadline
from knowdag.model.essential import Essential
from knowdag.model.pdag import Edge
from knowdag.polytime.decomposition import Decomposition
from knowdag.polytime.entailment import entailed
from knowdag.polytime.peeling import Dcc


class Ancestry:
    """For each node, its descendants in every DAG (``always``) and in some (``sometimes``).

    ``beyond_mpdag`` has one ancestral pair for each clause that holds though the MPDAG does
    not show it. O(nodes × size of a chain component) operations on masks.
    """

    def __init__(self, graph: Essential, decomposition: Decomposition) -> None:
        self.always = [0] * graph.size
        self.sometimes = [0] * graph.size
        self.beyond_mpdag: list[Edge] = []
        self._graph = graph
        self._decomposition = decomposition
        self._with_self = [1 << node for node in range(graph.size)]
        for first, nodes in reversed(graph.members.items()):
            below = 0
            for node in nodes:
                self._with_self[node] |= self.always[node]
                below |= self._with_self[node]
            for parent in graph.parents[first]:
                self.always[parent] |= below
        undecided = [pair for node in range(graph.size) for pair in self._settle(node)]
        questions = [clause for clause, _ in undecided]
        answers = entailed(decomposition.blocks, decomposition.block_clauses, questions)
        for ((tail, _), targets), holds in zip(undecided, answers, strict=True):
            if holds:
                self.always[tail] |= targets
                self.beyond_mpdag.append((tail, targets.bit_length() - 1))

    def _settle(self, x: int) -> list[tuple[Dcc, int]]:
        """Fill in what the MPDAG shows, and return the other targets by their critical sets."""
        deadline.check()
        forced = self._decomposition.forced
        open_routes = []
        once = twice = 0
        for sibling, targets in self._routes(x).items():
            way = forced.way(x, sibling)
            if way > 0:
                self.always[x] |= targets
            elif not way:
                open_routes.append((sibling, targets))
                twice |= once & targets
                once |= targets
        self.sometimes[x] = self.always[x] | once
        classes: list[tuple[tuple[int, ...], int]] = [((), twice & ~self.always[x])]
        for sibling, targets in sorted(open_routes) if classes[0][1] else ():
            deadline.check()
            halves = (
                half
                for heads, mask in classes
                for half in (((*heads, sibling), mask & targets), (heads, mask & ~targets))
            )
            classes = [half for half in halves if half[1]]
        undecided = []
        for heads, mask in classes:
            if not self._graph.is_clique(heads):
                self.always[x] |= mask
            elif mask:
                undecided.append(((x, heads), mask))
        return undecided

    def _routes(self, x: int) -> dict[int, int]:
        """Map each sibling of x to the nodes in whose critical set it lies."""
        graph, with_self = self._graph, self._with_self
        earlier, near = graph.earlier, graph.near[x]
        top: dict[int, int] = {}
        region: dict[int, int] = {}
        for node in graph.members[graph.component[x]]:
            if node not in near:
                for other in earlier[node]:
                    if other in top:
                        top[node] = first = top[other]
                        region[first] |= with_self[node]
                        break
                else:
                    top[node] = node
                    region[node] = with_self[node]
        routes = {sibling: with_self[sibling] for sibling in graph.siblings[x]}
        for first, targets in region.items():
            for sibling in earlier[first]:
                routes[sibling] |= targets
        for sibling in earlier[x] if top else ():
            if (above := next((a for a in earlier[sibling] if a in top), None)) is not None:
                routes[sibling] |= region[top[above]]
        return routes
