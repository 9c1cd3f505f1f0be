"""Whatever a caller holds as knowledge, as statements."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import permutations
from numbers import Number
from typing import Any

from knowdag.formats import frames, knowledge_tables, library_knowledge
from knowdag.formats.knowledge_text import parse_knowledge
from knowdag.formats.library_graphs import is_networkx
from knowdag.formats.required import PAIR_MEANINGS, listed, require_few
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.graph import Graph
from knowdag.model.names import Node, quote
from knowdag.model.numbered import Pair
from knowdag.model.ordered import in_fixed_order
from knowdag.model.pag import Pag, numbered_any
from knowdag.model.statements import NotDirect, Statement

_DEEPEST_COLLECTION = 8
_NOT_SQUARE = "LiNGAM's prior knowledge must be a square of numbers"


class Converter:
    """``meaning`` is what the caller says of pairs and matrices; see ``as_knowledge``.

    With ``all_pairs``, the statements must also hold on graphs with other adjacencies.
    """

    def __init__(
        self, graph: Graph | Pag, required: str, meaning: str | None, *, all_pairs: bool = False
    ) -> None:
        self.graph = graph
        self.find = numbered_any(graph).find
        self.required = required
        self.meaning = meaning
        self.all_pairs = all_pairs

    def statements(self, knowledge: Any) -> tuple[Statement, ...]:
        """Flatten nested collections, keeping their order."""
        found: list[Statement | Pair] = []
        waiting: list[Iterator[Any]] = [iter([] if knowledge is None else [knowledge])]
        while waiting:
            for item in waiting[-1]:
                if isinstance(item, Statement):
                    found.append(item)
                elif (converted := self._converted(item)) is not None:
                    found += converted
                elif _is_collection(item) and len(waiting) <= _DEEPEST_COLLECTION:
                    waiting.append(iter(in_fixed_order(item)))
                    break
                else:
                    hint = "; read_knowledge reads a file" if isinstance(item, os.PathLike) else ""
                    kind = type(item).__name__
                    raise InvalidInput(f"knowledge is text or statements, not {kind}{hint}")
            else:
                waiting.pop()
        pairs = {item for item in found if isinstance(item, tuple)}
        meaning = self._meaning_of("a pair of nodes") if pairs else ""
        return tuple(
            listed(*item, pairs, meaning, self.required) if isinstance(item, tuple) else item
            for item in found
        )

    def _converted(self, item: Any) -> Iterable[Statement | Pair] | None:
        """Return None for what can only be a collection of other knowledge."""
        if isinstance(item, str):
            return parse_knowledge(item)
        if frames.is_frame(item):
            return self._from_frame(frames.collected(item))
        if isinstance(item, Graph) or is_networkx(item) or type(item).__name__ == "EdgeView":
            self._meaning_of("a graph")
            return _arcs(item)
        if hasattr(item, "forbidden_rules_specs"):
            nodes = self.graph.nodes
            return library_knowledge.from_causal_learn(item, nodes, self.find, self.required)
        if hasattr(item, "temporal_order"):
            allowed = library_knowledge.search_space(item)
            return [*library_knowledge.from_pgmpy(item, self.required), *self._only(allowed)]
        if hasattr(item, "required_edges") and hasattr(item, "matrix"):
            rows = item.matrix.tolist()
            names = knowledge_tables.by_position(self.graph.nodes, len(rows))
            return knowledge_tables.from_gcastle(rows, names, self.required)
        return self._from_rows(item)

    def _from_rows(self, item: Any) -> Iterable[Statement | Pair] | None:
        """Read one pair or a prior matrix, as nested lists or as an array."""
        item = item.toarray() if hasattr(type(item), "toarray") else item
        is_array = hasattr(type(item), "tolist")
        values = item.tolist() if is_array else item
        if _is_square(values) and (self.meaning == "lingam" or self._is_unasked_prior(values)):
            return self._from_prior(values, None)
        if is_array and getattr(item, "ndim", 1) == 2 and self.meaning == "lingam":
            raise InvalidInput(_NOT_SQUARE)
        if _is_square(values) and len(values) > 2:
            raise InvalidInput(
                'a matrix is knowledge only as LiNGAM\'s prior (as_knowledge with meaning="lingam")'
                "; for an adjacency matrix, give as_knowledge the graph that from_matrix makes"
            )
        if isinstance(values, (tuple, list)) and values[1:] and all(map(self._names, values[:2])):
            if len(values) > 2:
                raise InvalidInput(
                    f"knowledge comes as statements or pairs, not as {len(values)} items such as "
                    f"{values[0]!r}, {values[1]!r}, {values[2]!r}; a data frame can give weights"
                )
            return [(values[0], values[1])]
        return None

    def _meaning_of(self, what: str) -> str:
        if self.meaning is None or self.meaning not in PAIR_MEANINGS:
            raise InvalidInput(
                f"{what} does not say what it means as knowledge; call as_knowledge(knowledge, "
                f"graph, meaning=...) with one of {', '.join(PAIR_MEANINGS)}"
            )
        return self.meaning

    def _names(self, value: Any) -> bool:
        """Whether half of a pair is a name, and not knowledge of its own."""
        if isinstance(value, (Statement, list, set, dict)) or value is None:
            return False
        if isinstance(value, Number):
            return True
        if isinstance(value, str) and self.meaning is not None:
            return self.find.quietly(value) is not None or not _is_knowledge_text(value)
        if isinstance(value, str) and _is_knowledge_text(value):
            return False
        try:
            return self.find.quietly(value) is not None
        except TypeError:
            return False

    def _is_unasked_prior(self, rows: Sequence[Sequence[float]]) -> bool:
        return self.meaning is None and knowledge_tables.is_prior(rows)

    def _from_prior(self, rows: Any, names: Sequence[Node] | None) -> list[Statement]:
        names = names or knowledge_tables.by_position(self.graph.nodes, len(rows))
        return knowledge_tables.from_prior(rows, names)

    def _from_frame(self, frame: Any) -> Iterable[Statement]:
        header, rows = list(frame.columns), frames.cells(frame)
        values = [[-1 if cell is None else cell for cell in row] for row in rows]
        complete = not any(None in row for row in rows)
        if self.meaning == "lingam" or (
            complete and _is_square(values) and self._is_unasked_prior(values)
        ):
            if not _is_square(values):
                raise InvalidInput(_NOT_SQUARE)
            return self._from_prior(
                [values[place] for place in frames.row_order(frame)],
                None if frames.is_unnamed(frame) else header,
            )
        meaning = self._meaning_of("a data frame")
        if not frames.lists_pairs(frame):
            if len(header) != 2:
                raise InvalidInput("a data frame of pairs needs the columns from and to")
            if not frames.is_unnamed(frame):
                warn(f"took the columns {quote(header[0])} and {quote(header[1])} for from and to")
            header = ["from", "to"]
        return knowledge_tables.from_list(frames.table(header, rows), meaning, self.required)

    def _only(self, allowed: Iterable[Sequence[Node]]) -> Sequence[Statement]:
        """Forbid every edge that is not allowed."""
        graph, allowed = self.graph, list(allowed)
        if not allowed:
            return []
        known = {(self.find.quietly(a), self.find.quietly(b)) for a, b in allowed}
        # These hold anyway, and carry an unknown name on to be refused or set aside.
        unknown = [NotDirect(a, b) for a, b in allowed if None in map(self.find.quietly, (a, b))]
        if self.all_pairs:
            require_few(len(graph.nodes) ** 2)
        possible = permutations(graph.nodes, 2) if self.all_pairs else _arcs(graph)
        return unknown + [
            NotDirect(a, b) for a, b in possible if (self.find(a), self.find(b)) not in known
        ]


def _arcs(graph: Any) -> list[Pair]:
    """Each way in which an edge may point."""
    if isinstance(graph, Graph):
        arcs, lines = list(graph.directed), list(graph.undirected)
    elif isinstance(graph, Pag):
        arcs, lines = [], [(a, b) for a, _, b in graph.edges]
    elif not is_networkx(graph):
        arcs, lines = [], list(graph)
    elif graph.is_directed():
        # pgmpy fills a PDAG from sets, so its order changes from run to run.
        edges = graph.edges()
        arcs = list(in_fixed_order(set(edges)) if hasattr(graph, "undirected_edges") else edges)
        lines = []
    else:
        arcs, lines = [], list(graph.edges())
    return [*arcs, *lines, *((b, a) for a, b in lines)]


def _is_collection(item: Any) -> bool:
    # networkx's view of a DiGraph's edges is both a mapping and a set.
    mapping = isinstance(item, Mapping) and not isinstance(item, Set)
    single = isinstance(item, bytes) or getattr(item, "ndim", 1) == 0
    return isinstance(item, Iterable) and not single and not mapping


def _is_square(rows: Any) -> bool:
    return (
        isinstance(rows, (list, tuple))
        and len(rows) > 0
        and all(isinstance(row, (list, tuple)) and len(row) == len(rows) for row in rows)
        and all(isinstance(cell, Number) for row in rows for cell in row)
    )


def _is_knowledge_text(text: str) -> bool:
    try:
        parse_knowledge(text)
    except ParseError:
        return False
    return True
