"""The possible values of a causal effect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from knowdag.effects import summary
from knowdag.model.display import Report, html_table
from knowdag.model.names import Node, quote
from knowdag.model.optional import require
from knowdag.model.wording import plural

_COLOUR = "#1f6fb2"


@dataclass(frozen=True)
class PossibleEffect:
    """The effect in those DAGs of the class that direct ``edges`` this way.

    For one treatment and one outcome, ``reason`` and the first four fields are plain values. A
    list of treatments, or a treatment with several contrasts, makes each a tuple over them, and
    a list of outcomes adds an inner tuple. ``standard_error`` and ``interval`` are None without
    a sample size. ``share`` is the fraction of the class's DAGs, or None if counting them was
    too costly. ``reason`` says why the graph makes the effect exactly 0, and is else None.
    """

    effect: Any
    adjustment_set: Any
    standard_error: Any
    interval: Any
    share: Fraction | None
    edges: tuple[tuple[Node, Node], ...]
    reason: Any = None


class PossibleEffects(Report, Sequence[PossibleEffect]):
    """A row for each case that the method tells apart. The cases partition the class.

    ``treatments`` names a categorical treatment once for each of its ``contrasts``, which are
    pairs of a level and the reference level, and None for a number. ``notes`` tell of dropped
    rows, and of how the columns were taken.
    """

    contrasts: tuple[tuple[Any, Any] | None, ...] = ()
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        rows: Sequence[PossibleEffect],
        treatments: Sequence[Node],
        outcomes: Sequence[Node],
        axes: tuple[bool, bool],
        contrasts: Sequence[tuple[Any, Any] | None] = (),
        notes: Sequence[str] = (),
    ) -> None:
        self.rows = tuple(rows)
        self.treatments = tuple(treatments)
        self.outcomes = tuple(outcomes)
        self.contrasts = tuple(contrasts)
        self.notes = tuple(notes)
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
        values, outcomes = self.values, range(len(self.outcomes))
        cells = [
            [[_cell(value, self._axes, i, j) for value in values] for j in outcomes]
            for i in range(len(self.treatments))
        ]
        low, high = ([list(map(pick, row)) for row in cells] for pick in (min, max))
        return shaped(low, self._axes), shaped(high, self._axes)

    def _repr_html_(self) -> str:
        return html_table(f"The possible values of the {_title(self)}", *table(self))

    def to_dataframe(self) -> Any:
        """Return a pandas DataFrame with a line for each case (from 0), treatment and outcome."""
        return require("pandas", "to_dataframe", "pandas", "pandas").DataFrame(records(self))

    def plot(self, ax: Any = None) -> Any:
        """Draw each value with its interval, on new matplotlib axes or ``ax``, and return them."""
        lines = sorted(_lines(self), key=lambda line: (_subject(self, line), line.effect))
        if ax is None:
            pyplot = require("matplotlib.pyplot", "plotting", "matplotlib", "plot")
            _, ax = pyplot.subplots(figsize=plot_size(self), layout="constrained")
        for place, line in enumerate(lines):
            if line.interval:
                ax.plot(line.interval, [place, place], color=_COLOUR)
            ax.scatter(line.effect, place, s=25 + 200 * (line.share or 0), color=_COLOUR, zorder=3)
        ax.set_yticks(range(len(lines)), [_label(self, line) for line in lines], parse_math=False)
        ax.set_ylim(-0.7, len(lines) - 0.3)
        ax.axvline(0, color="#999999", linewidth=0.8)
        ax.locator_params(axis="x", nbins=6)
        ax.set_xlabel(_title(self), parse_math=False)
        return ax

    def __repr__(self) -> str:
        return f"<PossibleEffects: {plural(len(self), 'value')} of the {_title(self)}>"

    def __str__(self) -> str:
        header, rows, notes = table(self)
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows)]
        return "\n".join([*lines, *notes])


class Table(NamedTuple):
    """What is shown of some effects, as plain text that any display can lay out."""

    header: list[str]
    rows: list[list[str]]
    notes: list[str]


def table(effects: PossibleEffects) -> Table:
    """Give cases with the same estimate one row, and leave out the columns that are empty."""
    rows = [line.cells(with_names=any(_axes(effects))) for line in _lines(effects)]
    header = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    if len(effects) == 1:
        header = [heading for heading in header if heading not in ("case", "DAGs")]
    notes = [*effects.notes, "Shares and intervals take the graph as known."]
    return Table(header, [[row[heading] for heading in header] for row in rows], notes)


def records(effects: PossibleEffects) -> Iterator[dict[str, Any]]:
    """Yield a flat record for each case, treatment and outcome."""
    axes = _axes(effects)
    contrasts = effects.contrasts or [None] * len(effects.treatments)
    for case, row in enumerate(effects.rows):
        for i, (treatment, contrast) in enumerate(zip(effects.treatments, contrasts, strict=True)):
            for j, outcome in enumerate(effects.outcomes):
                low, high = _cell(row.interval, axes, i, j) or (None, None)
                yield {
                    "case": case,
                    "treatment": treatment,
                    "outcome": outcome,
                    "effect": _cell(row.effect, axes, i, j),
                    "standard_error": _cell(row.standard_error, axes, i, j),
                    "low": low,
                    "high": high,
                    "share": None if row.share is None else float(row.share),
                    "adjustment_set": tuple(_cell(row.adjustment_set, axes, i, j)),
                    "edges": row.edges,
                    "contrast": contrast and " vs ".join(map(quote, contrast)),
                    "reason": _cell(row.reason, axes, i, j),
                }


def plot_size(effects: PossibleEffects) -> tuple[float, float]:
    """Return the inches that the plot needs."""
    return 7.5, min(40.0, 1.3 + 0.35 * len(_lines(effects)))


def shaped(cells: Sequence[Sequence[Any]], axes: tuple[bool, bool]) -> Any:
    """Give a table by treatment and outcome only the axes that the caller gave lists for."""
    rows = [tuple(row) if axes[1] else row[0] for row in cells]
    return tuple(rows) if axes[0] else rows[0]


def _axes(effects: PossibleEffects) -> tuple[bool, bool]:
    return effects._axes  # noqa: SLF001  (the name is in pickles)


def _cell(value: Any, axes: tuple[bool, bool], treatment: int, outcome: int) -> Any:
    for has_axis, index in zip(axes, (treatment, outcome), strict=True):
        value = value[index] if has_axis and value is not None else value
    return value


def _lines(effects: PossibleEffects) -> list[summary.Line]:
    return summary.lines(list(records(effects)), len(effects.treatments) * len(effects.outcomes))


def _title(effects: PossibleEffects) -> str:
    treatments, outcomes = (
        ", ".join(map(quote, dict.fromkeys(nodes)))
        for nodes in (effects.treatments, effects.outcomes)
    )
    return f"effect of {treatments} on {outcomes}"


def _subject(effects: PossibleEffects, line: summary.Line) -> str:
    record = line.records[0]
    if not any(_axes(effects)):
        return f"{record['contrast']}, " if record["contrast"] else ""
    contrast = f" ({record['contrast']})" if record["contrast"] else ""
    return f"{record['treatment']}{contrast} on {record['outcome']}, "


def _label(effects: PossibleEffects, line: summary.Line) -> str:
    cells = line.cells(with_names=False)
    how = f"given {cells['adjusted for']}" if cells["adjusted for"] else cells["why exactly 0"]
    share = "" if line.share is None or len(effects) == 1 else f" ({line.share:.0%} of DAGs)"
    return f"{_subject(effects, line)}{how}{share}"
