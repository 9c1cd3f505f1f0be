"""The ways in which a set can fail to adjust in some MAG of a class, each as a literal."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from knowdag.encodings.mags.cnf import MagCnf
from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.search import search

State = tuple[int, bool]
"""A node on a walk, and whether the walk came in at an arrowhead."""

Step = tuple[State, State, list[int]]

_MOST_ENDS_FOR_A_HINT = 50


class EffectGates:
    """The generalised adjustment criterion (Perković, Textor, Kalisch and Maathuis 2018)."""

    def __init__(self, cnf: MagCnf, xs: Sequence[int], ys: Sequence[int]) -> None:
        self._cnf, self._xs, self._ys = cnf, xs, ys
        below = search(xs, cnf.may_be_children).keys() - {*xs}
        self._leads_to_y = cnf.ancestors([y for y in ys if y in below], below)

    def _starts_a_causal_path(self, x: int, other: int) -> int:
        cnf = self._cnf
        return cnf.all_of(cnf.arc(x, other), self._leads_to_y.get(other, -cnf.true))

    def acts(self, x: int) -> int:
        """A proper causal path starts at this treatment."""
        children = self._cnf.may_be_children[x]
        return self._cnf.any_of(self._starts_a_causal_path(x, child) for child in children)

    def invisible(self, unconfounded: Collection[int]) -> int:
        """Some proper causal path starts with an edge that may hide confounding."""
        cnf = self._cnf
        return cnf.any_of(
            cnf.all_of(self._starts_a_causal_path(x, child), -cnf.seen(x, child))
            for x in self._xs
            for child in cnf.may_be_children[x]
            if child in self._leads_to_y and x not in unconfounded and child not in unconfounded
        )

    @cached_property
    def forbidden(self) -> dict[int, int]:
        """For each node: it is, or descends from, a node after the first of a causal path."""
        cnf = self._cnf
        second = {
            node: cnf.any_of(self._starts_a_causal_path(x, node) for x in self._xs)
            for node in self._leads_to_y
        }
        return cnf.reach(second, range(cnf.graph.size))

    def ancestors(self, nodes: Sequence[int]) -> dict[int, int]:
        """For each node: it is one of ``nodes``, or an ancestor of one."""
        return self._cnf.ancestors(nodes, set(range(self._cnf.graph.size)))

    def open_back_door(self, zs: Collection[int]) -> int:
        """Some walk to an outcome that starts no causal path is open given zs.

        Each chosen step needs a next one and no state is entered twice, so the steps that
        follow a first one cannot go round for ever. The literal may only be asserted.
        """
        cnf = self._cnf
        leaving: dict[State, list[int]] = {}
        entering: dict[State, list[int]] = {}
        steps = self._useful_steps(zs)
        on_walks = {end[0] for _, end, _ in steps}
        ends = [node for node in sorted(on_walks) if node in zs or node in self._ys]
        leads_on = cnf.ancestors(ends, on_walks) if len(ends) <= _MOST_ENDS_FOR_A_HINT else None
        for start, end, conditions in steps:
            deadline.check()
            chosen = cnf.fresh()
            leaving.setdefault(start, []).append(chosen)
            entering.setdefault(end, []).append(chosen)
            for condition in conditions:
                cnf.add(-chosen, condition)
            # A hint: past an arrowhead, the walk is directed until it collides or ends.
            if leads_on is not None and end[1]:
                cnf.add(-chosen, leads_on.get(end[0], -cnf.true))
        for state, (entered, *others) in entering.items():
            for other in others:
                cnf.add(-entered, -other)
                entered = cnf.any_of([entered, other])
            if state[0] not in self._ys:
                cnf.add(-entered, *leaving[state])
        return cnf.any_of(step for x in self._xs for step in leaving.get((x, False), ()))

    def _useful_steps(self, zs: Collection[int]) -> list[Step]:
        """Return the steps, with their conditions, that some marks put on a whole walk."""
        cnf, treatments, outcomes = self._cnf, set(self._xs), set(self._ys)
        into: dict[State, list[Step]] = {}
        queue = [(x, False) for x in self._xs]
        for state in queue:
            deadline.check()
            node, at_arrowhead = state
            for other in () if node in outcomes else cnf.graph.marks[node]:
                if node in treatments:
                    passes = -self._starts_a_causal_path(node, other)
                else:
                    collides = -cnf.arc(node, other) if at_arrowhead else -cnf.true
                    passes = collides if node in zs else -collides
                for arrives, mark in ((False, cnf.arc(other, node)), (True, -cnf.arc(other, node))):
                    if other not in treatments and -cnf.true not in (passes, mark):
                        if (end := (other, arrives)) not in into:
                            queue.append(end)
                        into.setdefault(end, []).append((state, end, [passes, mark]))
        useful: list[Step] = []
        queue = [state for state in into if state[0] in outcomes]
        for state in queue:
            steps = into.pop(state, [])
            useful += steps
            queue += [start for start, _, _ in steps if start in into]
        return useful
