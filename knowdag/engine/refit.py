"""From a learned graph that contradicts the knowledge to a class that fits both it and the data."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import permutations
from numbers import Real
from random import Random
from typing import Any

from knowdag.engine.problem import Knowledge, number_statement
from knowdag.engine.refit_report import Refit, Resistance, changes
from knowdag.engine.restricted import RestrictedClass
from knowdag.engine.samples import checked_moments, open_sample
from knowdag.fitting.formulas import Formula, enough_nodes, formula_of
from knowdag.fitting.masks import Dag, arcs_of, arranged, dag_with, members
from knowdag.fitting.parents import ParentChooser, Score
from knowdag.fitting.rules import Rules
from knowdag.fitting.search import Prices, Space, scored, search
from knowdag.formats.objects import as_graph, as_statements
from knowdag.model import deadline
from knowdag.model.arguments import one_of, whole_number
from knowdag.model.conflict import Conflict, InconsistentKnowledge
from knowdag.model.errors import InvalidInput, LimitExceeded, UnsupportedQuery
from knowdag.model.graph import Graph, numbered, with_edges
from knowdag.model.names import listing, quote
from knowdag.model.pdag import Edge, Pdag
from knowdag.model.statements import Statement

LINKS = ("keep", "drop", "any")
MOST_NODES = 2_000
LocalScore = Callable[[Any, frozenset[Any]], float]
# This stands for minus infinity, of which no differences can be taken.
_RULED_OUT = -1e12
_SHARE_OF_THE_TIMEOUT_FOR_CHECKS = 0.8
_NO_DAG = {
    "keep": "No DAG with exactly the graph's links makes this true.",
    "drop": "No DAG within the graph's links makes this true.",
    "any": "No DAG makes this true, whatever its links.",
}


def refit(
    graph: Any,
    knowledge: Knowledge = (),
    data: Any = None,
    links: str = "any",
    seed: int = 0,
    *,
    covariance: Any = None,
    sample_size: int | None = None,
    score: LocalScore | None = None,
    penalty: float | None = None,
    categorical: Any = (),
    drop_incomplete: bool = False,
    timeout: float | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Refit:
    """Search from a graph for a better-scoring class in which every statement holds.

    The graph may be invalid, have PC's ``<->``, or be None. With ``links="keep"`` arrows only
    turn; ``"drop"`` may also remove links, and ``"any"`` may also add them. The score is BIC with
    its penalty times ``penalty`` (2, or 1 if all columns are categories), or the sum of
    ``score(node, parents)``; higher is better.

    The search is local, and promises no optimum. That the statements hold is checked exactly; if
    no DAG within the links can do it, this raises ``InconsistentKnowledge`` with a minimal
    conflict. At the timeout it returns the best so far. ``progress`` gets (done, total).

    >>> import numpy as np
    >>> a, b, c = np.random.default_rng(0).normal(size=(3, 500))
    >>> data = {"A": a, "B": a + b, "C": a + b + c}
    >>> fit = kd.refit(kd.parse_graph("A -> B <- C"), "A ~> C", data)
    >>> fit.graph, fit.restricted.mpdag(), fit.turned
    (<Graph A -- B; B -- C>, <Graph A -> B; B -> C>, (('B', 'C'),))
    """
    one_of(links, "links", LINKS)
    random = Random(whole_number(seed, "seed"))
    if progress is not None and not callable(progress):
        raise InvalidInput(f"progress must be a function of (done, total), not {progress!r}")
    if data is None and covariance is None and score is None:
        raise InvalidInput("give either data or a covariance: refit(graph, knowledge, data)")
    timeout = deadline.checked_timeout(timeout)
    with deadline.running(timeout):
        original = _starting_graph(graph, data, covariance, links)
        edges, size = numbered(original), len(original.nodes)
        given = as_statements(knowledge, original, all_pairs=links == "any")
        statements = [number_statement(statement, edges.find) for statement in given]
        formulas = [formula_of(statement, size) for statement in statements]
        if score is None:
            source = open_sample(original, data, covariance, sample_size, categorical)
            local, name, notes = _bic(original, source, sample_size, penalty, drop_incomplete)
        elif not callable(score) or penalty is not None:
            raise InvalidInput("score must be a function of (node, parents), and takes no penalty")
        else:
            local, name, notes = _OwnScore(score, original), "your own score", []
        rules = _link_rules(edges.pdag, links)
        chooser = ParentChooser(local, rules.allowed)
        start = scored(chooser, _nearest_dag(original), range(size))
        exact = _Exact(given, statements, formulas, rules, links)
        outcome = search(
            Space(chooser, rules, formulas, exact, random), start, progress or (lambda *_: None)
        )
    if outcome.best.score < _RULED_OUT / 2 and score is not None:
        raise InvalidInput(
            "the score is minus infinity for every DAG found that fits the knowledge"
        )
    if edges.essential_if_any is None:
        notes.append("The graph stood for no DAG; its score is that of a DAG with the same links.")
    dag = with_edges(original, Pdag(size, arcs_of(outcome.best.dag), ()))
    restricted = RestrictedClass(dag.cpdag(), given)
    # The search may have used up the timeout, so the exact checks get their own.
    with deadline.running(timeout and _SHARE_OF_THE_TIMEOUT_FOR_CHECKS * timeout):
        if not (RestrictedClass(dag, given).is_consistent() and restricted.is_consistent()):
            raise AssertionError("the search keeps only DAGs in which every statement holds")
        mpdag = restricted.mpdag()
    return Refit(
        original,
        restricted.graph,
        restricted,
        dag,
        *changes(original, mpdag),
        score=outcome.best.score,
        original_score=-math.inf if score and start.score < _RULED_OUT / 2 else start.score,
        score_name=name,
        resisted=tuple(
            Resistance(given[index], gain, tuple(edges.pairs(arcs)))
            for index, gain, arcs in outcome.resisted
        ),
        finished=outcome.finished,
        notes=tuple(notes),
    )


def _starting_graph(graph: Any, data: Any, covariance: Any, links: str) -> Graph:
    if graph is not None:
        original = as_graph(graph, clashes=True)
    elif links != "any":
        raise InvalidInput(f'links="{links}" needs a graph whose links it can keep')
    elif data is None and covariance is None:
        raise InvalidInput("with no graph, the nodes come from the data: give data or a covariance")
    else:
        from knowdag.formats.data import variables

        source = covariance if data is None else data
        original = Graph(nodes=variables(source, is_covariance=data is None))
    if original.hidden:
        raise UnsupportedQuery(
            f"refit scores each node by its column, and hidden nodes have none: "
            f"{listing(original.hidden)}. local_tests and repair_graph take hidden nodes"
        )
    if not original.nodes:
        raise InvalidInput("there are no nodes to fit; give None for no graph")
    if len(original.nodes) > MOST_NODES:
        raise LimitExceeded(f"refit takes at most {MOST_NODES:,} nodes")
    return original


def _bic(
    graph: Graph, source: Any, sample_size: int | None, penalty: float | None, drop_incomplete: bool
) -> tuple[Score, str, list[str]]:
    """Return the score that suits the columns, its name, and notes on the data."""
    from knowdag.fitting import moments
    from knowdag.fitting.scores import CategoricalBic, GaussianBic
    from knowdag.formats.data import Data

    if penalty is not None and not (isinstance(penalty, Real) and 0 < float(penalty) < 1e9):
        raise InvalidInput(f"penalty must be a positive number, not {penalty!r}")
    nodes, kind, notes = range(len(graph.nodes)), "Gaussian", list[str]()
    if isinstance(source, Data):
        table = source.table(nodes, drop_incomplete=drop_incomplete)
        moments.require_variation(table)
        notes += table.notes
        categories = [column.levels is not None for column in table.columns.values()]
        if all(categories):
            weight = float(penalty or 1)
            return CategoricalBic(table, weight), f"categorical BIC, penalty {weight:g}", notes
        if many := [c.name for c in table.columns.values() if 2 * len(c.levels or ()) > table.rows]:
            raise InvalidInput(f"too many categories for {table.rows:,} rows, in {listing(many)}")
        found, kind = moments.of_table(table), "mixed" if any(categories) else kind
    else:
        found = checked_moments(source, graph, nodes, sample_size)
    if dependent := [graph.nodes[node] for node in moments.dependent_nodes(found)]:
        notes.append(
            f"Exactly linearly dependent, so that the score cannot judge the links among them: "
            f"{listing(dependent)}."
        )
    weight = float(penalty or 2)
    return GaussianBic(found, weight), f"{kind} BIC, penalty {weight:g}", notes


class _OwnScore(Score):
    """The user's function of names, asked once for each node and set of parents."""

    def __init__(self, function: LocalScore, graph: Graph) -> None:
        self._function, self._graph = function, numbered(graph)
        self._known: dict[tuple[int, int], float] = {}

    def local(self, node: int, parents: int) -> float:
        if (node, parents) not in self._known:
            deadline.check()
            name, named = self._graph.names[node], self._graph.named(members(parents))
            value = self._function(name, named)
            try:
                number = float(value.item() if hasattr(value, "item") else value)
            except (TypeError, ValueError):
                number = math.nan
            if not number < math.inf:
                raise InvalidInput(
                    f"the score of {quote(name)} given {{{listing(named)}}} is {value!r}; "
                    "it must be a number, or minus infinity"
                )
            self._known[node, parents] = _RULED_OUT if number == -math.inf else number
        return self._known[node, parents]


def _link_rules(pdag: Pdag, links: str) -> Rules:
    size, pairs = pdag.size, [*pdag.arcs, *pdag.lines]
    around = dag_with(size, [*pairs, *((b, a) for a, b in pairs)])
    others = [(1 << size) - 1 ^ 1 << node for node in range(size)]
    return Rules(others if links == "any" else around, around if links == "keep" else [0] * size)


def _nearest_dag(graph: Graph) -> Dag:
    """Return one of the graph's DAGs; if it has none, direct its links by most of its arrows."""
    size, arcs, lines = numbered(graph).pdag
    if numbered(graph).essential_if_any is not None:
        return dag_with(size, numbered(graph.extension()).pdag.arcs)
    plain = dag_with(size, set(arcs).difference((b, a) for a, b in arcs))
    place = {node: number for number, node in enumerate(arranged(range(size), plain))}
    return dag_with(size, [(a, b) if place[a] < place[b] else (b, a) for a, b in (*arcs, *lines)])


class _Exact:
    """Gives the search the exact engine within a class, and clingo across classes."""

    def __init__(
        self,
        given: Sequence[Statement],
        statements: Sequence[Statement],
        formulas: Sequence[Formula],
        rules: Rules,
        links: str,
    ) -> None:
        self._given, self._statements, self._formulas = given, statements, formulas
        self._rules, self._links, self._size = rules, links, len(rules.allowed)
        self._linked = [(a, b) for a, b in arcs_of(rules.linked) if a < b]

    def any_dag(self) -> Dag:
        arcs, conflict = self._solved(range(len(self._given)), self._links)
        if conflict is None:
            return dag_with(self._size, arcs)
        reason = _NO_DAG[self._links]
        for wider in LINKS[LINKS.index(self._links) + 1 :]:
            if self._solved(conflict, wider)[1] is None:
                reason += f' With links="{wider}" (--links {wider}), some DAG does.'
                break
        raise InconsistentKnowledge(Conflict(tuple(self._given[i] for i in conflict), reason))

    def _solved(self, active: Sequence[int], links: str) -> tuple[list[Edge], list[int] | None]:
        from knowdag.encodings.links import LinkSolver

        if links == "any":
            nodes = enough_nodes([self._formulas[index] for index in active], self._size)
            arcs = dict.fromkeys([(a, b) for a, b in permutations(nodes, 2)], 0)
        else:
            arcs = dict.fromkeys(arcs_of(self._rules.allowed), 0)
        linked = self._linked if links == "keep" else []
        return LinkSolver(self._picked(active), arcs, linked).dag_or_conflict()

    def equivalent(self, active: Sequence[int], dag: Dag) -> Dag | None:
        cpdag = Graph(arcs_of(dag), nodes=range(self._size)).cpdag()
        members_left = RestrictedClass(cpdag, self._picked(active))
        if not members_left.is_consistent():
            return None
        return dag_with(self._size, members_left.witness().directed)

    def cheap(self, active: Sequence[int], costs: Prices, worth: Prices) -> Dag | None:
        from knowdag.encodings.links import LinkSolver

        arcs = LinkSolver(self._picked(active), costs, self._linked).cheap(worth)
        return None if arcs is None else dag_with(self._size, arcs)

    def _picked(self, active: Sequence[int]) -> list[Statement]:
        return [self._statements[index] for index in active]
