"""The possible values of a causal effect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from knowdag.model.names import Node, quote
from knowdag.model.optional import require


@dataclass(frozen=True)
class PossibleEffect:
    """The effect in those DAGs of the class that direct ``edges`` this way.

    For one treatment and one outcome, the first four fields are plain values. A list of
    treatments makes each a tuple over them, and a list of outcomes adds an inner tuple.
    ``standard_error`` and ``interval`` are None without a sample size. ``share`` is the fraction
    of the class's DAGs, or None if counting them was too costly.
    """

    effect: Any
    adjustment_set: Any
    standard_error: Any
    interval: Any
    share: Fraction | None
    edges: tuple[tuple[Node, Node], ...]


class PossibleEffects(Sequence[PossibleEffect]):
    """A row for each case that the method tells apart. The cases partition the class."""

    def __init__(
        self,
        rows: Sequence[PossibleEffect],
        treatments: Sequence[Node],
        outcomes: Sequence[Node],
        axes: tuple[bool, bool],
    ) -> None:
        self.rows = tuple(rows)
        self.treatments = tuple(treatments)
        self.outcomes = tuple(outcomes)
        self._axes = axes

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    @property
    def values(self) -> tuple[Any, ...]:
        """Each row's effect. Different cases can share a value."""
        return tuple(row.effect for row in self.rows)

    @property
    def bounds(self) -> tuple[Any, Any]:
        """The least and the greatest value, each shaped like one effect."""
        cells = [
            [[self._cell(value, i, j) for value in self.values] for j in range(len(self.outcomes))]
            for i in range(len(self.treatments))
        ]
        low, high = ([list(map(pick, row)) for row in cells] for pick in (min, max))
        return shaped(low, self._axes), shaped(high, self._axes)

    def _cell(self, value: Any, treatment: int, outcome: int) -> Any:
        for has_axis, index in zip(self._axes, (treatment, outcome), strict=True):
            value = value[index] if has_axis and value is not None else value
        return value

    def _records(self) -> Iterator[dict[str, Any]]:
        for case, row in enumerate(self.rows):
            for i, treatment in enumerate(self.treatments):
                for j, outcome in enumerate(self.outcomes):
                    low, high = self._cell(row.interval, i, j) or (None, None)
                    yield {
                        "case": case,
                        "treatment": treatment,
                        "outcome": outcome,
                        "effect": self._cell(row.effect, i, j),
                        "standard_error": self._cell(row.standard_error, i, j),
                        "low": low,
                        "high": high,
                        "share": None if row.share is None else float(row.share),
                        "adjustment_set": tuple(self._cell(row.adjustment_set, i, j)),
                        "edges": row.edges,
                    }

    def to_dataframe(self) -> Any:
        """Return a pandas DataFrame with a line for each case, treatment and outcome."""
        return require("pandas", "to_dataframe", "pandas", "pandas").DataFrame(self._records())

    def plot(self, ax: Any = None) -> Any:
        """Draw each value with its interval, on new matplotlib axes or ``ax``, and return them."""
        records = sorted(self._records(), key=lambda r: (str(r["treatment"]), r["effect"]))
        if ax is None:
            pyplot = require("matplotlib.pyplot", "plotting", "matplotlib", "plot")
            _, ax = pyplot.subplots(figsize=self._plot_size(), layout="constrained")
        for place, record in enumerate(records):
            if record["low"] is not None:
                ax.plot([record["low"], record["high"]], [place, place], color="#1f6fb2")
            area = 25 + 200 * (record["share"] or 0)
            ax.scatter(record["effect"], place, s=area, color="#1f6fb2", zorder=3)
        labels = [self._label(record) for record in records]
        ax.set_yticks(range(len(records)), labels, parse_math=False)
        ax.set_ylim(-0.7, len(records) - 0.3)
        ax.axvline(0, color="#999999", linewidth=0.8)
        ax.set_xlabel(self._title(), parse_math=False)
        return ax

    def _plot_size(self) -> tuple[float, float]:
        return 7.5, min(40.0, 1.3 + 0.35 * len(self) * len(self.treatments) * len(self.outcomes))

    def _title(self) -> str:
        return f"effect of {_names(self.treatments)} on {_names(self.outcomes)}"

    def _label(self, record: dict[str, Any]) -> str:
        pair = f"{record['treatment']} on {record['outcome']}, " if any(self._axes) else ""
        share = "" if record["share"] is None else f" ({record['share']:.0%} of DAGs)"
        return f"{pair}given {{{_names(record['adjustment_set'])}}}{share}"

    def __repr__(self) -> str:
        return f"<PossibleEffects: {len(self)} values of the {self._title()}>"

    def __str__(self) -> str:
        records = list(self._records())
        columns = {
            "case": [str(r["case"] + 1) for r in records],
            "treatment": [quote(r["treatment"]) if any(self._axes) else "" for r in records],
            "outcome": [quote(r["outcome"]) if any(self._axes) else "" for r in records],
            "effect": [f"{r['effect']:.4g}" for r in records],
            "std. error": [_number("{:.3g}", r["standard_error"]) for r in records],
            "interval": [_number("[{:.4g}, {:.4g}]", r["low"], r["high"]) for r in records],
            "DAGs": [_number("{:.1%}", r["share"]) for r in records],
            "adjusted for": [_names(r["adjustment_set"]) or "nothing" for r in records],
        }
        shown = [[name, *cells] for name, cells in columns.items() if any(cells)]
        padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in shown]
        return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))


def shaped(cells: Sequence[Sequence[Any]], axes: tuple[bool, bool]) -> Any:
    """Give a table by treatment and outcome only the axes that the caller gave lists for."""
    rows = [tuple(row) if axes[1] else row[0] for row in cells]
    return tuple(rows) if axes[0] else rows[0]


def _names(nodes: Sequence[Node]) -> str:
    return ", ".join(map(quote, nodes))


def _number(template: str, *values: float | None) -> str:
    return "" if values[0] is None else template.format(*values)


def records(effects: PossibleEffects) -> Iterator[dict[str, Any]]:
    """Yield a flat record for each case, treatment and outcome."""
    return effects._records()  # noqa: SLF001


def plot_size(effects: PossibleEffects) -> tuple[float, float]:
    """Return the inches that the plot needs."""
    return effects._plot_size()  # noqa: SLF001
