"""What a notebook shows unasked: quick, short, and with users' names as plain text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import islice
from typing import Any

from knowdag.model import deadline
from knowdag.model.errors import LimitExceeded
from knowdag.model.wording import printable

MOST_EDGES_IN_REPR = 40
_SECONDS = 0.4
_MOST_NODES_DRAWN = 200
_MOST_ROWS = 40

painters: list[Callable[[Any], Any]] = []
"""Holds ``knowdag.draw``, which lies above this folder and so cannot be imported."""


def svg_unasked(thing: Any, nodes: int) -> str | None:
    """Return a picture, or None if that would take long, so that the notebook shows text."""
    try:
        with deadline.running(_SECONDS):
            return painters[0](thing).svg if nodes <= _MOST_NODES_DRAWN else None
    except LimitExceeded:
        return None


def html_table(
    title: str, header: Sequence[str], rows: Sequence[Iterable[object]], notes: Iterable[str] = ()
) -> str:
    """Write the first rows of a table."""

    def line(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line("td", row) for row in islice(rows, _MOST_ROWS))
    more = [f"{len(rows) - _MOST_ROWS:,} more rows are not shown."] * (len(rows) > _MOST_ROWS)
    table = f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    below = "".join(f"<p><small>{_text(note)}</small></p>" for note in (*more, *notes))
    # These classes keep a name with dollar signs from being set as mathematics.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<p>{_text(title)}</p>{table if rows else ''}{below}</div>"


def _text(value: object) -> str:
    return escape(printable(str(value)))


class Report:
    """A result that a notebook shows as its ``str()``, cut short if it is long or slow."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        # IPython prefers a class's own __repr__ to an inherited _repr_pretty_.
        setattr(cls, "_repr_pretty_", Report._repr_pretty_)  # noqa: B010

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        try:
            with deadline.running(_SECONDS):
                lines = str(self).split("\n")
        except LimitExceeded:
            lines = [repr(self)[:1000]]
        if len(lines) > _MOST_ROWS:
            lines[_MOST_ROWS:] = [f"... print() shows {len(lines) - _MOST_ROWS:,} more lines."]
        printer.text("\n".join(lines))
