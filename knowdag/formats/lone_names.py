"""Telling a node on no edge from other text, which would pass for one: any word is a name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from knowdag.formats.tokens import QUOTED, Item
from knowdag.model.errors import ParseError, warn
from knowdag.model.names import quote

_HEADING = re.compile(
    r"(?:arc|edge|link|node|variable)s?|edgelist|vertices|(?:di)?graph|flowchart|mermaid"
    r"|statediagram|(?:[cm]?p)?dag|[mp]ag|admg",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"\d*\.\d+(?:[eE]\d+)?")
_WHOLE_GRAPH = re.compile(r"\S\s*(?:->|<-|--|o-o|[→←])\s*\S|\{.*\}|\]\[", re.DOTALL)
_CELL = "looks like a cell of a table"
_SPACED_SEMICOLON = re.compile(r";\s+\S")


def check(lone: Sequence[Item], linked: Iterable[str], last_edge: int) -> None:
    """Refuse items of one name that look like a table, a heading or another tool's string.

    ``linked`` are the names on edges, and ``last_edge`` is the line of the last of those.
    """
    suspects = list(_suspects(lone, last_edge))
    on_edges = set(linked) if suspects else set()
    rows: set[int] = set()
    for item, reason in suspects:
        if item.tokens[0][1] not in on_edges:
            rows.add(item.line)
            # One line of `A;B` is a list of nodes, but several are a table.
            if reason is not _CELL or len(rows) > 1:
                raise _refusal(item, reason)
    if not last_edge and lone[0].file and not any(";" in item.text for item in lone):
        warn("there is no edge, so each line was taken for a node", lone[0].file)


def _suspects(lone: Sequence[Item], last_edge: int) -> Iterator[tuple[Item, str]]:
    first_line: dict[str, int] = {}
    line, shared, tight = 0, False, False
    for item in lone:
        kind, name = item.tokens[0]
        if item.line != line:
            line, shared = item.line, ";" in item.text.rstrip("; \t")
            tight = shared and not _SPACED_SEMICOLON.search(item.text)
        if kind == QUOTED and not last_edge and _WHOLE_GRAPH.search(name):
            yield item, "is in quotes as a whole, so it would be one node"
        elif kind != QUOTED and (tight or not last_edge) and _DECIMAL.fullmatch(name):
            yield item, "looks like a number in a table"
        elif kind != QUOTED and not shared and line < last_edge and _HEADING.fullmatch(name):
            yield item, "looks like a heading"
        elif not last_edge and first_line.setdefault(name, line) != line:
            yield item, "comes twice and there is no edge, as in a table"
        elif tight:
            yield item, _CELL


def _refusal(item: Item, reason: str) -> ParseError:
    name = quote(item.tokens[0][1][:60])
    return item.error(f"{name} {reason}; if it is a node, declare it on a line nodes: {name}")
