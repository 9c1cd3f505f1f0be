"""What local tests return."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

from knowdag.model.display import html_table
from knowdag.model.names import quote
from knowdag.model.optional import require

_ROWS_SHOWN = 10
_HEADER = ("size", "p-value", "adjusted", "rejected", "independence")


@dataclass(frozen=True)
class LocalTest:
    """A test of whether ``x`` and ``y`` are independent, ``given`` some nodes.

    ``size`` is the partial correlation of two columns of numbers; with categories, it runs from
    0 to 1. ``rejected`` goes by ``adjusted_p_value``, which Holm's method corrects for the number
    of tests. ``method`` names the test.
    """

    x: Any
    y: Any
    given: frozenset[Any]
    size: float
    p_value: float
    adjusted_p_value: float
    rejected: bool
    method: str

    def __str__(self) -> str:
        given = f" | {', '.join(map(quote, self.given))}" if self.given else ""
        return f"{quote(self.x)} _||_ {quote(self.y)}{given}"


@dataclass(frozen=True)
class LocalTests:
    """The tests of a graph, worst first. They are statistical: passing them proves nothing.

    On a true graph, the chance that any row is rejected is at most ``alpha``, as far as the
    tests' models hold. ``notes`` say what was dropped, assumed or left untested.
    """

    rows: tuple[LocalTest, ...]
    alpha: float
    sample_size: int
    notes: tuple[str, ...] = ()

    @property
    def rejected(self) -> tuple[LocalTest, ...]:
        """The rows that the data reject."""
        return tuple(row for row in self.rows if row.rejected)

    def __iter__(self) -> Iterator[LocalTest]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> LocalTest:
        return self.rows[index]

    def to_dataframe(self) -> Any:
        """Return the rows as a pandas DataFrame."""
        pandas = require("pandas", "to_dataframe", "pandas", "pandas")
        records = [vars(row) | {"given": tuple(row.given)} for row in self.rows]
        return pandas.DataFrame(records, columns=[field.name for field in fields(LocalTest)])

    def __repr__(self) -> str:
        return f"<LocalTests: {len(self.rejected)} of {len(self.rows)} rejected>"

    def __str__(self) -> str:
        return self.report(_ROWS_SHOWN)

    def report(self, most: int | None = None) -> str:
        """Write the verdict and the worst rows, or all of them."""
        table = [_HEADER, *map(_cells, self.rows[:most])] if self.rows else []
        lines = ["{:>6}  {:>8}  {:>8}  {:8}  {}".format(*cells) for cells in table]
        if most is not None and len(self.rows) > most:
            lines.append(f"... and {len(self.rows) - most:,} more, none worse")
        return "\n\n".join(filter(None, [self._verdict(), "\n".join(lines), "\n".join(self.notes)]))

    def _repr_html_(self) -> str:
        shown, more = self.rows[:_ROWS_SHOWN], len(self.rows) - _ROWS_SHOWN
        notes = [f"{more:,} more rows are no worse."] * (more > 0) + list(self.notes)
        return html_table(self._verdict(), _HEADER, list(map(_cells, shown)), notes)

    def _verdict(self) -> str:
        if not self.rows:
            return "The graph implies no independence that can be tested."
        return (
            f"The data reject {len(self.rejected) or 'none'} of the graph's independences "
            f"({len(self.rows):,} tested; level {self.alpha:g}, with Holm's correction)."
        )


def _cells(row: LocalTest) -> tuple[str, ...]:
    size = round(row.size, 2) + 0.0  # Adding zero turns -0.0 into 0.0.
    numbers = f"{size:.2f}", f"{row.p_value:.2g}", f"{row.adjusted_p_value:.2g}"
    return *numbers, "yes" if row.rejected else "no", str(row)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values that are sorted from the smallest (Holm 1979)."""
    adjusted, floor = [], 0.0
    for place, p_value in enumerate(p_values):
        floor = max(floor, min(1.0, (len(p_values) - place) * p_value))
        adjusted.append(floor)
    return adjusted
