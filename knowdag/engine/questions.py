"""What to ask an expert next."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from knowdag.effects.paths import Adjacency
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.effect_queries import effect_nodes
from knowdag.engine.enumeration import line_shares, ranked_count
from knowdag.engine.problem import timed
from knowdag.model import deadline
from knowdag.model.arguments import whole_number
from knowdag.model.deadline import TimedOut
from knowdag.model.errors import InvalidInput, LimitExceeded
from knowdag.model.graph import numbered
from knowdag.model.node_sets import Nodes
from knowdag.model.pdag import Edge
from knowdag.model.search import search
from knowdag.model.solver import all_of
from knowdag.model.statements import Ancestor, Direct, Statement, renamed

_EVEN_ENOUGH = 0.05
_NODES_SEARCHED = 8
_TARGETS_PER_NODE = 64
_MOST_RECOUNTS = 6
_MOST_LOOKED_AHEAD = 12


class _Question(NamedTuple):
    """A statement over node numbers, and the share of the DAGs in which it holds."""

    statement: Statement
    share: float

    @property
    def bias(self) -> float:
        """The distance from an even split. Rounding must not break a tie."""
        return round(abs(self.share - 0.5), 12)


@timed
def next_question(
    problem: DagProblem, x: Nodes = None, y: Nodes = None, *, at_once: int = 1
) -> Statement | None:
    """Return the statement whose answer tells the most, or None if nothing is left to ask.

    The shares are exact; the choice is greedy, so the number of questions need not be the least.
    """
    at_once = whole_number(at_once, "at_once", 1)
    if (x is None) != (y is None):
        raise InvalidInput("give both a treatment and an outcome, or neither")
    if at_once > 1 and (x is not None or problem.options.backend == "polytime"):
        raise InvalidInput(
            '"no" to several edges at once is a Boolean formula, which neither effects nor the '
            "polytime back end can take; leave at_once at 1"
        )
    if x is None:
        best = _most_telling(problem, at_once)
    else:
        best = _toward_effect(problem, *effect_nodes(problem.numbered, x, y)[:2])
    return None if best is None else _named(problem, best.statement)


def _named(problem: DagProblem, statement: Statement) -> Statement:
    return renamed(statement, problem.numbered.names.__getitem__)


def _open_arcs(problem: DagProblem) -> dict[Edge, float]:
    """Return the share of each direction of each edge that the class leaves open."""
    arcs = {}
    for (a, b), share in zip(problem.numbered.pdag.lines, line_shares(problem), strict=True):
        if share.denominator > 1:
            arcs[a, b] = share.numerator / share.denominator
            arcs[b, a] = 1 - arcs[a, b]
    return arcs


def _most_telling(problem: DagProblem, at_once: int) -> _Question | None:
    """An answer tells the most if it is as likely to be yes as no."""
    arcs = _open_arcs(problem)
    if not arcs:
        return None
    arc = min(arcs, key=lambda arc: arcs[arc] if arcs[arc] >= 0.5 else 2)
    best = _Question(Direct(*arc), arcs[arc])
    if best.bias <= _EVEN_ENOUGH:
        return best
    heads: dict[int, list[int]] = {}
    for tail, head in arcs:
        heads.setdefault(tail, []).append(head)
    others = [*_ancestral(problem, arcs, heads), *_at_once(problem, arcs, heads, at_once)]
    return min([best, *others], key=lambda question: question.bias)


def _ancestral(
    problem: DagProblem, arcs: dict[Edge, float], heads: dict[int, list[int]]
) -> list[_Question]:
    """Count the most promising ancestral statements that say more than one edge does.

    Each says that a node points to one of several others, so its share lies between the largest
    of those edges' shares and their sum.
    """
    graph = problem.numbered.essential
    unlikely = {x: [arcs[x, h] for h in row if arcs[x, h] < 0.5] for x, row in heads.items()}
    tails = sorted((x for x in heads if len(unlikely[x]) > 1), key=lambda x: -sum(unlikely[x]))
    guesses: dict[tuple[int, ...], _Question] = {}
    for x in tails[:_NODES_SEARCHED]:
        beyond = (y for h in heads[x] for y in (*graph.siblings[h], *graph.children[h]))
        for y in islice(dict.fromkeys(y for y in beyond if y != x), _TARGETS_PER_NODE):
            deadline.check()
            for _, needed in problem.translate(Ancestor(x, y)).clauses:
                still_open = [head for head in needed if (x, head) in arcs]
                shares = [arcs[x, head] for head in still_open]
                if len(shares) > 1 and max(shares) < 0.5:
                    guess = _Question(Ancestor(x, y), (max(shares) + sum(shares)) / 2)
                    guesses.setdefault((x, *still_open), guess)
    likeliest = sorted(guesses.values(), key=lambda guess: guess.bias)[:_MOST_RECOUNTS]
    return _counted(problem, [guess.statement for guess in likeliest])


def _counted(problem: DagProblem, statements: Sequence[Statement]) -> list[_Question]:
    """Return those of some statements that are open, and can be counted within the budget."""
    budget, questions = problem.options.budget, []
    for statement in statements:
        try:
            holding = ranked_count(problem.adding(_named(problem, statement)), budget)
        except TimedOut:
            raise
        except LimitExceeded:
            continue
        if 0 < holding < (total := ranked_count(problem, budget)):
            questions.append(_Question(statement, holding / total))
    return questions


def _at_once(
    problem: DagProblem, arcs: dict[Edge, float], heads: dict[int, list[int]], most: int
) -> Iterator[_Question]:
    """Ask whether a node causes all of some siblings, no two of which are adjacent.

    At most one of those can be its parent, so the shares of the exceptions add up.
    """
    near = problem.numbered.essential.near
    for x, row in heads.items() if most > 1 else ():
        deadline.check()
        chosen: list[int] = []
        share = 1.0
        for head in sorted(row, key=lambda head: arcs[x, head]):
            closer = abs(share - arcs[head, x] - 0.5) < abs(share - 0.5)
            if closer and len(chosen) < most and near[head].isdisjoint(chosen):
                chosen.append(head)
                share -= arcs[head, x]
        if len(chosen) > 1:
            yield _Question(all_of([Direct(x, head) for head in sorted(chosen)]), share)


def _toward_effect(problem: DagProblem, xs: list[int], ys: list[int]) -> _Question | None:
    """Try both answers to a few questions, and take the one that leaves the least in the way."""
    obstacles = _obstacles(problem, xs, ys)
    if not obstacles:
        return None
    arcs = _open_arcs(problem)
    siblings = numbered(problem.mpdag).adjacency[2]
    nearby = dict.fromkeys([*obstacles, *((x, other) for x in xs for other in siblings[x])])
    edges = {arc: _Question(Direct(*arc), arcs[arc]) for arc in nearby}
    direct = sorted((edges[arc] for arc in obstacles), key=lambda question: question.bias)
    others = sorted(edges.values(), key=lambda question: question.bias)
    ancestral = [Ancestor(*pair) for x in xs for y in ys for pair in ((x, y), (y, x))]
    candidates = [
        *dict.fromkeys([*direct[:_MOST_LOOKED_AHEAD], *others[: _MOST_LOOKED_AHEAD // 2]]),
        *_counted(problem, ancestral[:_MOST_RECOUNTS]),
    ]

    def left_after(question: _Question) -> tuple[float, float]:
        statement = _named(problem, question.statement)
        yes, no = (_obstacles(problem.adding(s), xs, ys) for s in (statement, ~statement))
        left = question.share * _effort(yes) + (1 - question.share) * _effort(no)
        return round(left, 9), question.bias

    return min(candidates, key=left_after)


def _effort(obstacles: Sequence[Edge]) -> float:
    """Gauge the questions still needed: one answer often settles several edges."""
    return math.log2(1 + len(obstacles))


def _obstacles(problem: DagProblem, xs: list[int], ys: list[int]) -> list[Edge]:
    """Return the open edges at a treatment that lead on to an outcome.

    There is one exactly if a proper, possibly causal path starts with an undirected edge, which
    is what keeps an effect from being identifiable (Perković 2020).
    """
    mpdag, obstacles = Adjacency(problem.mpdag), []
    for x in xs:
        if mpdag.siblings[x]:
            leading = search(ys, mpdag.backward, {*xs, *mpdag.parents[x]})
            obstacles += [(x, other) for other in mpdag.siblings[x] if other in leading]
    return obstacles
