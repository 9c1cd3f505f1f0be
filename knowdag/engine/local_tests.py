"""Testing a graph against data."""

from __future__ import annotations

from collections.abc import Collection, Sequence, Set
from numbers import Real
from typing import TYPE_CHECKING, Any

from knowdag.engine.samples import checked_moments, open_sample
from knowdag.fitting.implied import implied
from knowdag.fitting.results import LocalTest, LocalTests, holm
from knowdag.formats.objects import as_graph
from knowdag.model import deadline
from knowdag.model.errors import InvalidInput, KnowdagError, LimitExceeded
from knowdag.model.graph import Graph, numbered

if TYPE_CHECKING:
    from knowdag.formats.data import Covariances, Data

MOST_NODES = 2_000
_MOST_NODES_FOR_A_NOTE = 25
_LEVEL_OF_A_NOTE = 0.01


def local_tests(
    graph: Any,
    data: Any = None,
    covariance: Any = None,
    *,
    sample_size: int | None = None,
    alpha: float = 0.05,
    nonlinear: bool = False,
    categorical: Any = (),
    drop_incomplete: bool = False,
    timeout: float | None = None,
) -> LocalTests:
    """Test the independences that a graph implies, one for each pair with no link, worst first.

    All of the graph's DAGs imply the same ones. Hidden nodes enter no test. Holm's method keeps
    the chance of any false rejection at ``alpha``. This is statistics, not exact reasoning: a true
    graph fails where its effects are not linear, unless ``nonlinear`` lets the given nodes act
    through curves.

    >>> import numpy as np
    >>> a, b, c = np.random.default_rng(0).normal(size=(3, 500))
    >>> [row] = kd.local_tests(chain, {"A": a, "B": a + b + c, "C": c}).rows
    >>> print(row, round(row.size, 1), row.rejected)
    A _||_ C | B -0.5 True
    """
    # A restricted class, a repair or a refit stands for its graph.
    graph = as_graph(graph.graph if isinstance(getattr(graph, "graph", 0), Graph) else graph)
    if not (isinstance(alpha, Real) and 0 < float(alpha) < 1):
        raise InvalidInput(f"alpha must be between 0 and 1, not {alpha!r}")
    hidden = numbered(graph).hidden
    measured = frozenset(range(len(graph.nodes))) - hidden
    if len(measured) > MOST_NODES:
        raise LimitExceeded(f"local tests take at most {MOST_NODES:,} nodes: each pair is a test")
    if nonlinear and covariance is not None:
        raise InvalidInput("nonlinear goes with data; a covariance shows no curves")
    with deadline.running(deadline.checked_timeout(timeout)):
        source = open_sample(graph, data, covariance, sample_size, categorical)
        return _tested(
            graph, source, hidden, measured, sample_size, float(alpha), drop_incomplete, nonlinear
        )


def rejection_note(
    graph: Graph,
    source: Data | Covariances,
    sample_size: int | None = None,
    near: Sequence[int] = (),
    *,
    drop_incomplete: bool = False,
) -> str | None:
    """Return a warning if the data reject the graph, by tests among a few nodes ``near`` these.

    A node with no usable column counts as hidden. Where nothing can be tested, there is no note.
    """
    from knowdag.formats.data import Data

    def usable(node: int) -> bool:
        try:
            if isinstance(source, Data):
                column = source.table([node], drop_incomplete=drop_incomplete).columns[node]
                return bool(len(column.values) and column.values.min() < column.values.max())
            return bool(source.block([node])[0, 0] > 0)
        except InvalidInput:
            return False

    among = list(filter(usable, _nearest(graph, near)))
    parents, _, siblings = numbered(graph).adjacency
    around = {node: {*parents[node], *siblings[node]} for node in among}
    measured = [node for node in {n for own in around.values() for n in own} if usable(node)]
    hidden = set(range(len(parents))).difference(among, measured)
    if len(parents) > MOST_NODES:
        # Past a hidden parent, each pair would cost a search of the whole graph.
        among = [node for node in among if hidden.isdisjoint(around[node])]
    try:
        found = _tested(
            graph, source, hidden, among, sample_size, _LEVEL_OF_A_NOTE, drop_incomplete
        )
    except KnowdagError:
        deadline.check()
        return None
    if not found.rejected:
        return None
    worst = found.rows[0]
    return (
        f"the data reject the graph: {len(found.rejected)} of {len(found)} tested independences "
        f"fail, worst {worst} (size {worst.size:.2f}, p = {worst.p_value:.2g}). The estimates "
        "rest on the graph; see knowdag test and knowdag refit"
    )


def _nearest(graph: Graph, near: Sequence[int]) -> list[int]:
    """Take nodes by their distance from ``near``, and then the graph's first."""
    found = list(near)
    for node in found:
        if len(found) < _MOST_NODES_FOR_A_NOTE:
            found += sorted(
                {n for rows in numbered(graph).adjacency for n in rows[node]} - {*found}
            )
    found += range(min(len(graph.nodes), _MOST_NODES_FOR_A_NOTE))
    return list(dict.fromkeys(found))[:_MOST_NODES_FOR_A_NOTE]


def _tested(
    graph: Graph,
    source: Data | Covariances,
    hidden: Set[int],
    among: Collection[int],
    sample_size: int | None,
    alpha: float,
    drop_incomplete: bool,
    nonlinear: bool = False,
) -> LocalTests:
    from knowdag.fitting.independence import TableTests, partial_correlations
    from knowdag.fitting.moments import require_variation
    from knowdag.formats.data import Data

    groups = list(implied(numbered(graph.extension()).pdag, hidden, among))
    used = sorted({node for g in groups for node in (g.node, *g.given, *g.others)})
    if not groups:
        return LocalTests((), alpha, 0)
    if isinstance(source, Data):
        table = source.table(used, drop_incomplete=drop_incomplete)
        require_variation(table)
        size, notes, tests = table.rows, list(table.notes), TableTests(table, nonlinear=nonlinear)
        verdicts = (tests.verdicts(group) for group in groups)
    else:
        moments = checked_moments(source, graph, used, sample_size)
        size, notes = moments.rows, []
        verdicts = (zip(g.others, partial_correlations(moments, g), strict=True) for g in groups)
    names, found, untested = graph.nodes, [], 0
    for group, own in zip(groups, verdicts, strict=True):
        deadline.check()
        given = numbered(graph).named(group.given)
        for other, (method, effect, p_value) in own:
            if p_value is None:
                untested += 1
            else:
                x, y = sorted([group.node, other])
                found.append((p_value, -abs(effect), x, y, given, effect, method))
    if untested:
        notes.append(
            f"Left untested: {untested:,}, for too few rows, or as the given nodes fix one side."
        )
    found.sort(key=lambda row: row[:4])
    rows = []
    for row, adjusted in zip(found, holm([row[0] for row in found]), strict=True):
        deadline.check()
        p_value, _, x, y, given, effect, method = row
        verdict = effect, p_value, adjusted, adjusted <= alpha, method
        rows.append(LocalTest(names[x], names[y], given, *verdict))
    return LocalTests(tuple(rows), alpha, size, tuple(notes))
