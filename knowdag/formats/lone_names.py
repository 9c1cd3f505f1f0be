"""Telling a node on no edge from other text, which would pass for one: any word is a name."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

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
_SPACED_SEMICOLON = re.compile(r";\s+\S")


def check(lone: Sequence[Item], linked: Collection[str], last_edge: int) -> None:
    """Refuse items of one name that look like a table, a heading or another tool's string.

    ``linked`` are the names on edges, and ``last_edge`` is the line of the last of those.
    """
    seen: set[str] = set()
    rows: set[int] = set()
    line, shared, tight = 0, False, False
    for item in lone:
        kind, name = item.tokens[0]
        if name in linked:
            continue
        if item.line != line:
            line, shared = item.line, ";" in item.text.rstrip("; \t")
            tight = shared and not _SPACED_SEMICOLON.search(item.text)
        if tight:
            rows.add(line)
        if kind == QUOTED and not linked and _WHOLE_GRAPH.search(name):
            raise _refusal(item, "is in quotes as a whole, so it would be one node")
        if kind != QUOTED and (tight or not linked) and _DECIMAL.fullmatch(name):
            raise _refusal(item, "looks like a number in a table")
        if len(rows) > 1 or (not linked and name in seen):
            raise _refusal(item, "looks like a cell of a table")
        if kind != QUOTED and not shared and line < last_edge and _HEADING.fullmatch(name):
            raise _refusal(item, "looks like a heading")
        seen.add(name)
    if lone and not linked and lone[0].file and not any(";" in item.text for item in lone):
        warn("there is no edge, so each line was taken for a node", lone[0].file)


def _refusal(item: Item, reason: str) -> ParseError:
    name = quote(item.tokens[0][1][:60])
    return item.error(f"{name} {reason}; if it is a node, declare it on a line nodes: {name}")
