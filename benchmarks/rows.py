"""One comparison: what a row says, and its line of Markdown once it is measured."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from benchmarks.measure import SECONDS_ALLOWED, Measurement, Task, measure

HEADER = (
    "| Task | knowdag | MB | Against | Time | MB | Ratio | Target |",
    "|---|--:|--:|---|--:|--:|--:|---|",
)


class Row(NamedTuple):
    """``same`` says that both sides must give the same answer; ``referee`` settles a dispute.

    ``limit`` is the target: the most that our time may be, as a multiple of the other's.
    ``median`` compares the median times, not the best ones. ``own`` marks the other side as
    another query of ours, and no rival.
    """

    title: str
    task: Task
    other_name: str = ""
    other: Task | None = None
    limit: float | None = None
    same: bool = True
    referee: Task | None = None
    median: bool = False
    own: bool = False


def baseline_row(
    title: str, task: Task, name: str, baseline: Task, limit: float | None = None
) -> Row:
    """Compare a query with an easier one of ours."""
    return Row(title, task, name, baseline, limit, same=False, own=True)


def measured_line(row: Row) -> str:
    """Measure both sides, and stop if their answers should agree and do not."""
    own = measure(row.task)
    if own is None:
        raise SystemExit(f"{row.title}: knowdag did not finish")
    cells = [row.title, _duration(own), f"{own.megabytes:.0f}", "", "", "", "", ""]
    if row.other:
        other = measure(row.other)
        name = row.other_name
        if other and row.same and other.digest != own.digest:
            referee = row.referee and measure(row.referee)
            if not referee or referee.digest != own.digest:
                raise SystemExit(f"{row.title}: the answer differs from that of {name}")
            name += " (wrong answer)"
        if row.median:
            own, other = (m and replace(m, seconds=m.median) for m in (own, other))
            cells[1] = _duration(own)
        ratio = own.seconds / (other.seconds if other else SECONDS_ALLOWED)
        verdict = ("" if other else "over ") + _ratio(ratio, row.own)
        cells[3:7] = name, _duration(other), f"{other.megabytes:.0f}" if other else "", verdict
        if row.limit:
            bound = f"{1 / row.limit:.3g}× faster" if row.limit < 1 else f"≤ {row.limit:g}×"
            cells[7] = f"{bound}: {'met' if ratio <= row.limit else '**missed**'}"
    return f"| {' | '.join(cells)} |"


def _duration(found: Measurement | None) -> str:
    if found is None:
        return f"over {SECONDS_ALLOWED} s"
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))
    scale, unit = next((pair for pair in units if found.seconds >= pair[0]), units[-1])
    return f"{_figure(found.seconds / scale)} {unit}"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.1f}"


def _ratio(ratio: float, own: bool) -> str:
    if own or _figure(ratio) == "1.0":
        return f"{_figure(ratio)}× the time"
    return f"{_figure(1 / ratio)}× faster" if ratio <= 1 else f"**{_figure(ratio)}× slower**"
