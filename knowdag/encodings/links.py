"""DAGs that satisfy statements where links may come and go: clingo on links.lp."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import clingo

from knowdag.encodings.clingo_calls import ground, wait
from knowdag.encodings.facts import Facts, program
from knowdag.model import deadline
from knowdag.model.errors import LimitExceeded
from knowdag.model.pdag import Edge, Pdag
from knowdag.model.solver import minimal_core
from knowdag.model.statements import Statement

_OPTIONS_FOR_A_CHEAP_DAG = (
    *("--opt-strategy=usc,stratify", "--solve-limit=2000"),
    *("--heuristic=Domain", "--dom-mod=neg,opt"),
)
_MOST_RULES = 5_000_000
_RULES_GROUNDED_IN_A_SECOND = 500_000


class LinkSolver:
    """The DAGs that use only arcs of ``costs``, and join every pair of ``linked``."""

    def __init__(
        self, statements: Sequence[Statement], costs: Mapping[Edge, int], linked: Iterable[Edge]
    ) -> None:
        self._facts = facts = Facts(Pdag(0, (), ()))
        self._formulas = [facts.formula(statement) for statement in statements]
        sets, nodes = len(facts.sets), len({node for arc in costs for node in arc})
        _require_groundable((sets + 3) * len(costs) + 2 * sets**2 * nodes)
        facts.lines += [f"may({a},{b},{cost})." for (a, b), cost in costs.items()]
        facts.lines += [f"linked({a},{b})." for a, b in linked]
        self._arcs: list[Edge] | None = None

    def cheap(self, worth: Mapping[Edge, int]) -> list[Edge] | None:
        """Return the cheapest DAG found with a fixed effort, which is the same on every run.

        Each arc has its cost, and each pair that is left with no link costs its ``worth``.
        """
        facts = [f"require({formula})." for formula in self._formulas]
        facts += [f"worth({a},{b},{cost})." for (a, b), cost in worth.items()]
        self._solve(self._ground(facts, *_OPTIONS_FOR_A_CHEAP_DAG), [])
        return self._arcs

    def dag_or_conflict(self) -> tuple[list[Edge], list[int] | None]:
        """Return a DAG, at any cost, or else statements that cannot hold, with none to spare."""
        choices = [f"{{ require({formula}) }}." for formula in self._formulas]
        control = self._ground(choices, "--opt-mode=ignore", "1")
        atoms = control.symbolic_atoms.by_signature("require", 1)
        literal = {atom.symbol.arguments[0].number: atom.literal for atom in atoms}
        selectors = [literal[formula] for formula in self._formulas]

        def core(active: Sequence[int]) -> list[int] | None:
            failed = self._solve(control, [selectors[index] for index in active])
            return None if failed is None else [i for i in active if selectors[i] in failed]

        conflict = minimal_core(range(len(selectors)), core)
        return self._arcs or [], conflict

    def _ground(self, more: Sequence[str], *options: str) -> clingo.Control:
        text = "\n".join([program("links", "knowledge"), *self._facts.lines, *more])
        return ground(text, *options)

    def _solve(self, control: clingo.Control, assumptions: list[int]) -> set[int] | None:
        """Return a core of the assumptions if they cannot hold."""
        shown: list[Sequence[clingo.Symbol]] = []
        with control.solve(
            assumptions, on_model=lambda model: shown.append(model.symbols(shown=True)), async_=True
        ) as handle:
            wait(handle)
            if handle.get().unsatisfiable:
                return set(handle.core())
        if shown:
            self._arcs = [(a.number, b.number) for a, b in (atom.arguments for atom in shown[-1])]
        return None


def _require_groundable(rules: int) -> None:
    """Grounding cannot be interrupted, so its size is bounded beforehand."""
    if rules > _MOST_RULES:
        raise LimitExceeded(
            f"making these statements hold would take a program of more than {_MOST_RULES:,} rules"
        )
    if rules > _RULES_GROUNDED_IN_A_SECOND * max(deadline.remaining(), 0.1):
        raise deadline.TimedOut("the timeout is too short to make these statements hold")
