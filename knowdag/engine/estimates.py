"""From what to adjust for, and the user's data, to rows of estimates. For any kind of class."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from knowdag.effects.results import PossibleEffect, PossibleEffects, shaped
from knowdag.model import deadline
from knowdag.model.arguments import whole_number
from knowdag.model.errors import InvalidInput
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import listing, quote
from knowdag.model.node_sets import Nodes, is_collection
from knowdag.model.pdag import Edge

if TYPE_CHECKING:
    from knowdag.effects.sample import Sample

Cell = tuple[Any, ...]
"""The fields of a ``PossibleEffect`` for one treatment and outcome, its reason last."""


class Plan(NamedTuple):
    """How to estimate the effect on one outcome. Only the ``acting`` treatments have any.

    ``sets`` is one set that adjusts for them all, or else each one's parents. ``children`` are
    treatments of which the outcome is a parent. ``idle_sets`` are what the rows give as the
    other treatments' sets, though nothing is estimated for them.
    """

    acting: tuple[int, ...] = ()
    sets: tuple[tuple[int, ...], ...] = ()
    children: tuple[int, ...] = ()
    idle_sets: tuple[tuple[int, tuple[int, ...]], ...] = ()


class Estimator:
    """The effects of ``xs`` on ``ys``, which the user named as ``x`` and ``y``.

    The arguments are checked at once, but a column only when an estimate turns out to use it.
    """

    def __init__(
        self,
        graph: Graph,
        ends: tuple[Sequence[int], Sequence[int]],
        as_given: tuple[Nodes, Nodes],
        data: Any,
        covariance: Any,
        *,
        sample_size: int | None = None,
        confidence: float = 0.95,
        categorical: Nodes = (),
        drop_incomplete: bool = False,
    ) -> None:
        from knowdag.formats.data import Covariances, Data

        if not (isinstance(confidence, float) and 0 < confidence < 1):
            raise InvalidInput(f"confidence must lie between 0 and 1, not {confidence!r}")
        if (data is None) == (covariance is None):
            raise InvalidInput("give either data or a covariance")
        self.graph = numbered(graph)
        self.xs, self.ys = ends
        self.axes = [is_collection(self.graph, nodes) for nodes in as_given]
        self.confidence, self.drop_incomplete = confidence, drop_incomplete
        declared = list(categorical) if is_collection(self.graph, categorical) else [categorical]
        self.data: Data | None = None
        if covariance is None:
            if sample_size is not None:
                raise InvalidInput("sample_size goes with a covariance; data has its own")
            self.data = data if isinstance(data, Data) else Data(data, graph, declared)
        elif declared or drop_incomplete:
            raise InvalidInput("categories and dropping rows need the data, not a covariance")
        else:
            is_open = isinstance(covariance, Covariances)
            self.covariances = covariance if is_open else Covariances(covariance, graph)
            self.sample_size = self.covariances.sample_size
            if sample_size is not None:
                self.sample_size = whole_number(sample_size, "sample_size", 1)

    def is_categorical(self, node: int) -> bool:
        """Whether the node has a column of categories."""
        return self.data is not None and node in self.data.nodes and self.data.is_categorical(node)

    def for_cases(
        self,
        plans: Sequence[Sequence[Plan]],
        arcs: Sequence[Sequence[Edge]],
        shares: Sequence[Fraction | None],
    ) -> PossibleEffects:
        """Return a row for each case, given its plan for each outcome. All use the same rows."""
        tasks = dict.fromkeys(task for own in plans for task in zip(self.ys, own, strict=True))
        sample = self._sample(list(tasks))
        contrasts = {x: self._contrasts(sample, x) for x in self.xs}
        cells = {task: self._cells(sample, contrasts, *task) for task in tasks}
        treatments = [self.graph.names[x] for x in self.xs for _ in contrasts[x]]
        axes = self.axes[0] or len(treatments) > 1, self.axes[1]
        rows = []
        for own, edges, share in zip(plans, arcs, shares, strict=True):
            deadline.check()
            table = list(
                zip(*(cells[task] for task in zip(self.ys, own, strict=True)), strict=True)
            )
            effect, adjusted, error, interval, reason = (
                shaped([[cell[field] for cell in line] for line in table], axes)
                for field in range(5)
            )
            if self.data is None and self.sample_size is None:
                error = interval = None
            pairs = tuple(self.graph.pairs(edges))
            rows.append(PossibleEffect(effect, adjusted, error, interval, share, pairs, reason))
        outcomes = [self.graph.names[y] for y in self.ys]
        labels = [contrast for x in self.xs for contrast in contrasts[x]]
        return PossibleEffects(rows, treatments, outcomes, axes, labels, self._notes(sample))

    def _sample(self, tasks: Sequence[tuple[int, Plan]]) -> Sample | None:
        from knowdag.effects.sample import Sample

        used: set[int] = set()
        for y, plan in tasks:
            if plan.acting:
                used.update([y], plan.acting, *plan.sets)
        if hidden := used & self.graph.hidden:
            raise InvalidInput(f"{listing(self.graph.named(hidden))} is hidden, so it has no data")
        if not (nodes := sorted(used)):
            return None
        if self.data is not None:
            return Sample.of_table(self.data.table(nodes, drop_incomplete=self.drop_incomplete))
        matrix = self.covariances.block(nodes)
        return Sample.of_covariance(nodes, self.graph.names, matrix, self.sample_size)

    def _contrasts(self, sample: Sample | None, x: int) -> list[tuple[Any, Any] | None]:
        """Set each level of a category against the first. A number has one effect."""
        if self.data is None or not self.is_categorical(x):
            return [None]
        table = sample and sample.table
        if not table or x not in table.columns:
            table = self.data.table([x], drop_incomplete=True)
        levels = table.columns[x].levels or ()
        return [(level, levels[0]) for level in levels[1:]] or [None]

    def _cells(
        self, sample: Sample | None, contrasts: dict[int, list[Any]], y: int, plan: Plan
    ) -> list[Cell]:
        found: dict[int, list[Cell]] = {}
        if sample is not None and plan.acting:
            if len(plan.sets) == 1:
                estimate = sample.by_adjustment(plan.acting, y, plan.sets[0])
            else:
                estimate = sample.by_parents(plan.acting, y, plan.sets)
            values = self._with_intervals(*estimate)
            for place, x in enumerate(plan.acting):
                adjusted = self.graph.named(plan.sets[place % len(plan.sets)])
                own, values = values[: len(contrasts[x])], values[len(contrasts[x]) :]
                found[x] = [(effect, adjusted, *rest, None) for effect, *rest in own]
        for x in self.xs:
            if x not in found:
                listed = self.graph.named(dict(plan.idle_sets).get(x, ()))
                zero = 0.0, listed, 0.0, (0.0, 0.0), self._why_zero(x, y, plan)
                found[x] = [zero] * len(contrasts[x])
        return [cell for x in self.xs for cell in found[x]]

    def _with_intervals(
        self, effects: list[float], errors: list[float] | None, degrees: int
    ) -> list[Cell]:
        from knowdag.effects.estimation import t_multiplier

        if errors is None:
            return [(effect, None, None) for effect in effects]
        t = t_multiplier(self.confidence, degrees)
        return [
            (effect, error, (effect - t * error, effect + t * error))
            for effect, error in zip(effects, errors, strict=True)
        ]

    def _why_zero(self, x: int, y: int, plan: Plan) -> str:
        treatment, outcome = quote(self.graph.names[x]), quote(self.graph.names[y])
        if x in plan.children:
            return f"{outcome} is a parent of {treatment}"
        held = ", with the other treatments held" if len(self.xs) > 1 else ""
        return f"{treatment} does not cause {outcome}{held}"

    def _notes(self, sample: Sample | None) -> list[str]:
        if sample is None or sample.table is None:
            return []
        notes = list(sample.table.notes)
        for y in self.ys:
            if (column := sample.table.columns.get(y)) is not None and column.levels:
                event = f"{quote(column.name)} = {column.levels[1]}"
                notes.append(
                    f"Effects on {quote(column.name)} are risk differences: changes in P({event}), "
                    "for one unit more of a numeric treatment."
                )
        return notes
