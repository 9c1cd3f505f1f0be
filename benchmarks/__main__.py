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
from importlib.metadata import version
from pathlib import Path

from benchmarks import inputs, ours, rows

DOCS = Path(__file__).parents[1] / "docs"
_PACKAGES = ("pgmpy", "causal-learn", "cliquepicking", "clingo", "python-sat", "numpy")


def _section(section: Callable[[], Iterator[rows.Row | str]]) -> Iterator[str]:
    yield f"### {(section.__doc__ or '').splitlines()[0].rstrip('.')}\n"
    in_table = False
    for row in section():
        if isinstance(row, rows.Row) and not in_table:
            yield from rows.HEADER
        in_table = isinstance(row, rows.Row)
        if isinstance(row, str):
            yield row
        elif _lacks_input(row):
            yield f"| {row.title} | skipped: set KNOWDAG_SHARED | | | | | | |"
        else:
            yield rows.measured_line(row)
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
