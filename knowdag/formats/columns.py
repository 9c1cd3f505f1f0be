"""What a column of data holds: numbers or categories, and where it has gaps."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knowdag.model.errors import InvalidInput
from knowdag.model.names import Node, quote
from knowdag.model.table import Column

RowError = Callable[[int, str], InvalidInput]

HOW_TO_DECLARE = "categorical= or --categorical"
_GAPS_IN_FILES = {"", "na", "n/a", "nan", "<na>", "nat", "null", "*", "?", ".", "#n/a"}
# Among words these two are answers, as in none/mild/severe and +/-.
_GAPS_AMONG_NUMBERS = _GAPS_IN_FILES | {"none", "-"}
_MOST_LEVELS_UNASKED = 100
_FEW_LEVELS = 10
_NO_CATEGORIES = (complex, datetime.date, datetime.time, datetime.timedelta, list, dict, np.ndarray)


class Cells(NamedTuple):
    """A column as it came. ``order`` is that of a categorical type; it may be empty."""

    values: NDArray[Any]
    order: Sequence[Any] | None = None
    from_file: bool = False


class Parsed(NamedTuple):
    """Floats with NaN for a gap. With ``levels``, they are places among those."""

    name: Node
    values: NDArray[np.float64]
    levels: Sequence[Any] | None = None

    def column(self, rows: NDArray[np.bool_]) -> Column:
        """Keep some complete rows, and the levels that occur in them."""
        if self.levels is None:
            return Column(self.name, self.values[rows])
        used, codes = np.unique(self.values[rows].astype(int), return_inverse=True)
        return Column(self.name, codes, tuple(self.levels[place] for place in used.tolist()))


def as_array(values: Any) -> NDArray[Any]:
    """NumPy would silently unmask a masked array, and write a NaN among words as a word."""
    if np.ma.isMaskedArray(values):
        return np.where(np.ma.getmaskarray(values), np.nan, np.asarray(values, dtype=object))
    array = np.asarray(values)
    return np.asarray(values, dtype=object) if array.dtype.kind == "U" else array


def cells_of(series: Any) -> Cells:
    """Open a column of pandas, polars or Arrow, or any sequence."""
    kind = getattr(series, "dtype", None)
    if type(kind).__name__ in ("CategoricalDtype", "Enum"):
        return Cells(as_array(series), list(kind.categories))  # type: ignore[union-attr]
    if type(kind).__name__ == "Categorical":
        return Cells(as_array(series), ())
    if type(getattr(series, "type", None)).__name__ == "DictionaryType":
        return Cells(as_array(series.to_pylist()), ())
    return Cells(as_array(series))


def holds_truth_values(cells: Cells) -> bool:
    """Whether the column is one of True and False, perhaps with gaps."""
    if cells.values.dtype.kind != "O":
        return cells.values.dtype.kind == "b"
    return all(isinstance(cell, (bool, np.bool_)) or _is_gap(cell) for cell in cells.values)


def parse(cells: Cells, name: Node, error: RowError, *, declared: bool) -> Parsed:
    """Read numbers as numbers and words as categories. A mixture must be declared."""
    values = cells.values
    if values.dtype.kind in "cmMV":
        raise error(0, f"the column {quote(name)} does not hold plain real numbers")
    if cells.order is not None:
        return _categories(cells, name, error)
    numbers, words = _numbers(values)
    if not words:
        if len(endless := np.flatnonzero(np.isinf(numbers)).tolist()):
            raise _no_number(values, endless, name, error)
        return (
            _coded(numbers, name, holds_truth_values(cells)) if declared else Parsed(name, numbers)
        )
    if not declared and np.isfinite(numbers).any():
        advice = f"; if it holds categories, name it in {HOW_TO_DECLARE}"
        raise _no_number(values, words, name, error, advice)
    parsed = _categories(cells, name, error)
    count = len(parsed.levels or ())
    if not declared and count > max(_FEW_LEVELS, min(_MOST_LEVELS_UNASKED, len(values) // 2)):
        advice = f"; if its {count:,} different texts are categories, name it in {HOW_TO_DECLARE}"
        raise _no_number(values, words, name, error, advice)
    return parsed


def few_whole_numbers(column: Column) -> int | None:
    """Return how many values a column of numbers has, if they may be the codes of categories."""
    values = column.values
    if column.levels is not None or not np.array_equal(values, np.rint(values)):
        return None
    count = len(np.unique(values))
    return count if 1 < count <= min(_FEW_LEVELS, len(values) // 2) else None


def _numbers(values: NDArray[Any]) -> tuple[NDArray[np.float64], list[int]]:
    """Return the numbers, and the rows that hold neither a number nor a gap."""
    # float() takes 1_2 for twelve.
    if values.dtype.kind != "O" or "_" not in "".join(c for c in values if isinstance(c, str)):
        try:
            return values.astype(float), []
        except (TypeError, ValueError, OverflowError):
            pass
    numbers, words = np.full(len(values), np.nan), []
    for row, cell in enumerate(values.tolist()):
        try:
            if "_" in str(cell):
                raise ValueError
            numbers[row] = float(cell)
        except (TypeError, ValueError, OverflowError):
            if str(cell).strip().lower() not in _GAPS_AMONG_NUMBERS:
                words.append(row)
    return numbers, words


def _no_number(
    values: NDArray[Any], rows: Sequence[int], name: Node, error: RowError, advice: str = ""
) -> InvalidInput:
    others = f" ({len(rows)} rows in all)" if len(rows) > 1 else ""
    what = f"{str(values[rows[0]])[:40]!r}, which is no finite number{others}"
    return error(rows[0], f"the column {quote(name)} has {what}{advice}")


def _coded(numbers: NDArray[np.float64], name: Node, truth_values: bool) -> Parsed:
    levels = np.unique(numbers[~np.isnan(numbers)])
    places = np.where(np.isnan(numbers), np.nan, np.searchsorted(levels, numbers))
    plain = [int(level) if level.is_integer() else level for level in levels.tolist()]
    return Parsed(name, places, list(map(bool, plain)) if truth_values else plain)


def _is_gap(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or str(cell).lower() in ("nan", "<na>", "nat")


def _categories(cells: Cells, name: Node, error: RowError) -> Parsed:
    values = cells.values.tolist()
    for row, cell in enumerate(values):
        if isinstance(cell, (*_NO_CATEGORIES, set)):
            raise error(row, f"the column {quote(name)} holds neither real numbers nor categories")
    seen = [
        cell
        for cell in dict.fromkeys(values)
        if not (cell.lower() in _GAPS_IN_FILES if cells.from_file else _is_gap(cell))
    ]
    levels = cells.order or sorted(seen, key=lambda cell: (type(cell).__name__, str(cell)))
    place = {level: number for number, level in enumerate(levels)}
    return Parsed(name, np.array([place.get(cell, np.nan) for cell in values], float), levels)
