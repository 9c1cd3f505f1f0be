"""Reading and writing knowledge files in any format."""

from __future__ import annotations

import re
from collections.abc import Iterable

from knowdag.formats import delimited, edge_list, json_format, tetrad_graph, tetrad_knowledge
from knowdag.formats.files import read_text
from knowdag.formats.objects import as_graph
from knowdag.formats.required import check_meaning, require
from knowdag.formats.text import parse_knowledge
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.graph import Graph
from knowdag.model.saving import FilePath, file_name, write_whole
from knowdag.model.statements import Direct, NotDirect, Origin, Statement, located

KNOWLEDGE_FORMATS = ("text", "json", "tetrad", "whitelist", "blacklist")
_TWO_CELLS = re.compile(r"[^:<>~→←(]*[,;\t][^:<>~→←(]*")


def read_knowledge(
    path: FilePath,
    graph: Graph | None = None,
    *,
    format: str | None = None,
    required: str = "exists",
    encoding: str | None = None,
) -> tuple[Statement, ...]:
    """Read statements, each with its file and line.

    The content tells text, json and tetrad apart; a two-column list needs ``format`` to be
    whitelist or blacklist. A required edge "exists", or points that way "if-adjacent".
    ``graph`` is needed only for Tetrad's wildcards.
    """
    check_meaning(required)
    text, file = read_text(path, encoding), file_name(path)
    statements = _parse_any(
        text, file, None if graph is None else as_graph(graph), format, required
    )
    if not statements:
        warn("the file holds no statement", file)
    return statements


def _parse_any(
    text: str, file: str, graph: Graph | None, format: str | None, required: str
) -> tuple[Statement, ...]:
    if format is None and text.lstrip().startswith("{"):
        format = "json"
    elif format is None and tetrad_knowledge.SIGNATURE.search(text):
        format = "tetrad"
    if format == "json":
        return json_format.read(text, file)[1] or _refuse_graph(file, text)
    if format == "tetrad":
        return tuple(tetrad_knowledge.read_knowledge(text, file, graph, required))
    if format in ("whitelist", "blacklist"):
        return tuple(_read_list(text, file, required if format == "whitelist" else None))
    if format not in (None, "text"):
        raise InvalidInput(f"format must be one of {', '.join(KNOWLEDGE_FORMATS)}; not {format!r}")
    try:
        return parse_knowledge(text, file=file)
    except ParseError as error:
        if tetrad_graph.SIGNATURE.search(text):
            raise ParseError("this is a graph, not knowledge", file) from None
        if format is None and _TWO_CELLS.fullmatch(error.text or ""):
            raise ParseError(
                "a two-column list does not say whether its edges are required or forbidden; give "
                'format="whitelist" or "blacklist", or use --whitelist or --blacklist',
                file,
            ) from None
        raise


def _refuse_graph(file: str, text: str) -> tuple[Statement, ...]:
    if "knowledge" not in json_format.parse_json(text, file):
        raise ParseError("this is a graph, not knowledge", file)
    return ()


def _read_list(text: str, file: str, required: str | None) -> Iterable[Statement]:
    entries = edge_list.entries(delimited.read_table(text, file), ["weight"])
    pairs = {(entry.tail, entry.head) for entry in entries}
    for line, tail, head, more in entries:
        try:
            if not tail or not head:
                raise InvalidInput("a name is missing")
            if required is None:
                statement: Statement = NotDirect(tail, head)
            elif (head, tail) not in pairs:
                statement = require(tail, head, required)
            else:
                # As in bnlearn, an edge listed both ways may point either way.
                statement = Direct(tail, head) | Direct(head, tail)
                if required != "exists":
                    statement = NotDirect(tail, head) | NotDirect(head, tail)
            if weight := more.get("weight"):
                if not delimited.is_number(weight):
                    raise InvalidInput(f"the weight {weight!r} is not a number")
                statement = statement.weighted(delimited.number(weight))
        except InvalidInput as error:
            raise ParseError(str(error), file, line, f"{tail},{head}") from None
        yield located(statement, Origin(file, line))


def write_knowledge(statements: Iterable[Statement], path: FilePath) -> None:
    """Write statements in the text syntax, one a line, whole or not at all."""
    lines = []
    for statement in statements:
        if not isinstance(statement, Statement):
            raise InvalidInput(f"expected statements, not {type(statement).__name__}")
        lines.append(f"{statement}\n")
    write_whole(path, lines)
