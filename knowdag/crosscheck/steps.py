"""The calls of a sequence, drawn at random, and as lines of text."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

from knowdag.crosscheck.knowledge import random_knowledge
from knowdag.model.graph import Graph
from knowdag.model.statements import Statement

ACTIONS = ("ask", "interrupt", "add", "pickle", "save")
_FREQUENCIES = (8, 4, 6, 1, 1)
# These fill the caches that a class hands on, so they come more often.
_CACHED = ("consistent", "mpdag", "mpdag", "residual", "count", "dags-by-index")


class Step(NamedTuple):
    """One call on the class made ``back`` classes ago, counting round if there are fewer.

    ``add``, ``pickle`` and ``save`` each make a new class. ``ask`` judges the answer to
    ``query``; ``interrupt`` does too, but times out at the deadline's check number ``checks``.
    """

    action: str
    back: int = 0
    query: str = ""
    checks: int = 0
    statement: Statement | None = None

    def __str__(self) -> str:
        what = self.query if self.statement is None else str(self.statement)
        when = f" at check {self.checks}" if self.action == "interrupt" else ""
        where = f", {self.back} back" if self.back else ""
        return f"{self.action} {what}".strip() + when + where


def random_steps(
    dag: Graph, graph: Graph, rng: random.Random, kinds: Sequence[str], queries: Sequence[str]
) -> tuple[Step, ...]:
    """Draw calls. Most added statements hold in ``dag``, so that classes stay non-empty."""
    steps = []
    for action in rng.choices(ACTIONS, _FREQUENCIES, k=rng.randint(4, 14)):
        step = Step(action, rng.choice((0, 0, 0, 1, 2, 5)))
        if action == "add":
            true_in = dag if rng.random() < 0.85 else None
            drawn = random_knowledge(graph, 1, rng, kinds=kinds, true_in=true_in)
            steps += [step._replace(statement=statement) for statement in drawn]
        elif action in ("ask", "interrupt"):
            query = rng.choice(_CACHED if rng.random() < 0.6 else queries)
            checks = int(2 ** rng.uniform(0, 5)) if action == "interrupt" else 0
            steps.append(step._replace(query=query, checks=checks))
        else:
            steps.append(step)
    return tuple(steps)
