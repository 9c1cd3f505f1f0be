"""What the writers need of a graph or a PAG, and how they keep names that a format cannot."""

from __future__ import annotations

import re
from typing import NamedTuple

from knowdag.formats import delimited
from knowdag.formats.builder import DIRECTED, PAG_MARKS, UNDIRECTED, text_names
from knowdag.formats.spelling import look_alikes
from knowdag.model.errors import InvalidInput, warn
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node, listing
from knowdag.model.pag import Pag, numbered_pag

MarkedEdge = tuple[int, str, int]


class Outline(NamedTuple):
    """A graph's names as text, and its edges and hidden nodes by number."""

    names: list[str]
    edges: list[MarkedEdge]
    hidden: frozenset[int]
    is_pag: bool

    def names_for_a_table(self) -> list[str]:
        """Return the names as CSV cells, which cannot say that a node is hidden."""
        self.refuse_look_alikes("CSV")
        warn_of_hidden([self.names[node] for node in sorted(self.hidden)], "CSV")
        return [delimited.name_cell(name) for name in self.names]

    def refuse_look_alikes(self, format: str) -> None:
        """Refuse names that would come back as one node."""
        if twins := look_alikes(self.names):
            names = " and ".join(map(ascii, twins[:2]))
            raise InvalidInput(f"{format} cannot keep {names} apart; use the json format")


def outline(graph: Graph | Pag) -> Outline:
    """Open a graph or a PAG for writing."""
    if isinstance(graph, Pag):
        return Outline(text_names(graph), marked_edges(graph), frozenset(), True)
    return Outline(text_names(graph), marked_edges(graph), numbered(graph).hidden, False)


def marked_edges(graph: Graph | Pag) -> list[MarkedEdge]:
    """Return each edge with the marks at its two ends."""
    if isinstance(graph, Pag):
        return [(a, PAG_MARKS[symbol], b) for a, symbol, b in numbered_pag(graph).mixed.edges()]
    _, arcs, lines = numbered(graph).pdag
    return [*((a, DIRECTED, b) for a, b in arcs), *((a, UNDIRECTED, b) for a, b in lines)]


def warn_of_hidden(hidden: list[Node], format: str) -> None:
    """Say that a format loses the marks of hidden nodes, if there are any."""
    if hidden:
        keepers = "text, json, tetrad, dagitty, dot, gml and graphml can"
        warn(f"{format} cannot mark nodes as hidden ({listing(hidden)}); {keepers}")


def percent_encoded(name: str, unsafe: re.Pattern[str]) -> str:
    """Spell the unsafe characters of a name as URLs do."""

    def escape(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="surrogatepass"))

    return unsafe.sub(escape, name)


def percent_decoded(name: str) -> str:
    """Undo ``percent_encoded``."""
    from urllib.parse import unquote

    return unquote(name)
