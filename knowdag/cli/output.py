"""Results on standard output, and progress on standard error."""

from __future__ import annotations

import json
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from knowdag.formats.json_format import node_value, statement_value
from knowdag.model import wording
from knowdag.model.conflict import Conflict
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.pag import Pag, numbered_any

YES, NO, BAD_INPUT, LIMIT = 0, 1, 2, 3
_MOST_EDGES_SHOWN = 300
_LARGEST_TOTAL_OF_A_BAR = 10**15


def say(*lines: object) -> None:
    """Print lines."""
    sys.stdout.write("".join(f"{line}\n" for line in lines))


def say_json(value: object) -> None:
    """Print one line of JSON."""
    with any_integer():
        say(json.dumps(value))


@contextmanager
def any_integer() -> Iterator[None]:
    """Lift Python's limit of 4,300 digits, for printing only: it also guards the readers."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def section(title: str, rows: Iterable[object]) -> None:
    """Print a heading and its indented rows, if there are any."""
    say(*wording.section(title, list(map(str, rows))))


def one_line(graph: Graph | Pag) -> str:
    """Write a graph in the text syntax, on one line."""
    return "; ".join(numbered_any(graph).items())


def paragraph(graph: Graph | Pag) -> list[str]:
    """Write a graph for reading, as a few lines that never break an edge."""
    edges = numbered_any(graph).items()
    if len(edges) > _MOST_EDGES_SHOWN:
        return [f"({len(edges):,} edges; --json has them all)"]
    text = " ".join(f"{edge};".replace(" ", "\0") for edge in edges)[:-1]
    lines = textwrap.wrap(text, 96, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def nodes_value(nodes: Iterable[Node] | None) -> list[Any] | None:
    """Return nodes as JSON values."""
    return None if nodes is None else [node_value(node) for node in nodes]


def tuples_value(tuples: Iterable[Sequence[Node]]) -> list[Any]:
    """Return edges or triples as JSON values."""
    return [nodes_value(nodes) for nodes in tuples]


def conflict_value(conflict: Conflict) -> dict[str, Any]:
    """Return a conflict as JSON values."""
    return {
        "statements": [statement_value(statement) for statement in conflict.statements],
        "reason": conflict.reason,
        "stuck": nodes_value(conflict.stuck),
        "edges": tuples_value(conflict.edges),
        "pieces": list(map(str, conflict.pieces)),
        "arrows": tuples_value(conflict.arrows),
    }


@contextmanager
def progress_bar(title: str, *, wanted: bool = True) -> Iterator[Callable[[int, int | None], None]]:
    """Yield a function of (done, total) that moves a bar, on a terminal only."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=None)

        def advance(done: int, total: int | None) -> None:
            shown = total if total and total < _LARGEST_TOTAL_OF_A_BAR else None
            bar.update(task, completed=done, total=shown)

        yield advance
