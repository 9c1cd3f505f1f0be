"""Run the benchmarks: ``python -m benchmarks [--save] [SECTION...]``.

A section is a generator of rows, or of finished lines of Markdown, named in the ``SECTIONS`` of
a module of this folder. With ``--save``, its table replaces the one in docs/performance.md.
"""

from __future__ import annotations

import importlib
import os
import pkgutil
import platform
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from benchmarks import inputs, ours, rows
from benchmarks.measure import SECONDS_ALLOWED, Measurement, measure

DOCS = Path(__file__).parents[1] / "docs"
_RIVALS = ("our", "networkx", "pgmpy", "ciflypy")
_PACKAGES = ("pgmpy", "causal-learn", "cliquepicking", "clingo", "python-sat", "numpy")


def _duration(found: Measurement | None) -> str:
    if found is None:
        return f"over {SECONDS_ALLOWED} s"
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))
    scale, unit = next((pair for pair in units if found.seconds >= pair[0]), units[-1])
    return f"{_figure(found.seconds / scale)} {unit}"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.1f}"


def _ratio(ratio: float, is_peer: bool) -> str:
    if not is_peer:
        return f"{_figure(ratio)}× the time"
    return f"{_figure(1 / ratio)}× faster" if ratio <= 1 else f"**{_figure(ratio)}× slower**"


def _line(row: rows.Row) -> str:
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
        is_peer = row.other[0] is not row.task[0] or name.startswith(_RIVALS)
        verdict = ("" if other else "over ") + _ratio(ratio, is_peer and not row.own)
        cells[3:7] = name, _duration(other), f"{other.megabytes:.0f}" if other else "", verdict
        if row.limit:
            bound = f"{1 / row.limit:.3g}× faster" if row.limit < 1 else f"≤ {row.limit:g}×"
            cells[7] = f"{bound}: {'met' if ratio <= row.limit else '**missed**'}"
    return f"| {' | '.join(cells)} |"


def _section(section: Callable[[], Iterator[rows.Row | str]]) -> Iterator[str]:
    yield f"### {(section.__doc__ or '').splitlines()[0].rstrip('.')}\n"
    in_table = False
    for row in section():
        if isinstance(row, rows.Row) and not in_table:
            yield "| Task | knowdag | MB | Against | Time | MB | Ratio | Target |"
            yield "|---|--:|--:|---|--:|--:|--:|---|"
        in_table = isinstance(row, rows.Row)
        if isinstance(row, str):
            yield row
        elif _lacks_input(row):
            yield f"| {row.title} | skipped: set KNOWDAG_SHARED | | | | | | |"
        else:
            yield _line(row)
    yield ""


def _lacks_input(row: rows.Row) -> bool:
    graph = row.task[2] if row.task[0] is ours.query else ":"
    return inputs.needs_shared(graph) and not inputs.SHARED.is_dir()


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    processor = model[1] if model else platform.machine()
    python = platform.python_version()
    return f"Measured on {os.cpu_count()} cores ({processor}), Python {python}, {packages}.\n"


def _sections() -> dict[str, Callable[[], Iterator[rows.Row | str]]]:
    names = (found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)]))
    modules = (importlib.import_module(f"benchmarks.{name}") for name in names if name[0] != "_")
    return {s.__name__: s for module in modules for s in getattr(module, "SECTIONS", ())}


def _save(name: str, text: str) -> None:
    """Replace what stands between a section's two markers, or add it at the end."""
    page = DOCS / "performance.md"
    start, end = f"<!-- {name} -->\n", f"<!-- /{name} -->\n"
    before, found, rest = page.read_text(encoding="utf-8").partition(start)
    after = rest.partition(end)[2] if found else ""
    page.write_text(f"{before}{start}{text}\n{end}{after}", encoding="utf-8")


def main(arguments: list[str]) -> None:
    """Print each row as it is measured."""
    sections = _sections()
    chosen = [name for name in arguments if name != "--save"]
    if not sections.keys() >= set(chosen):
        raise SystemExit(f"the sections are {', '.join(sections)}")
    for name in chosen or sections:
        lines = []
        for line in _section(sections[name]):
            print(line, flush=True)
            lines.append(line)
        if "--save" in arguments:
            _save("machine", _machine())
            _save(name, "\n".join(lines))


if __name__ == "__main__":
    main(sys.argv[1:])
