"""Reading and writing knowledge files in any format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from knowdag.formats import (
    arrays,
    delimited,
    json_format,
    knowledge_tables,
    matrix,
    tetrad_graph,
    tetrad_knowledge,
)
from knowdag.formats.files import decoded, read_bytes
from knowdag.formats.knowledge_text import parse_knowledge
from knowdag.formats.objects import as_any_graph
from knowdag.formats.required import MEANINGS
from knowdag.formats.unknown_variables import set_aside
from knowdag.model.arguments import one_of
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.names import Node, generated_names
from knowdag.model.saving import FilePath, file_name, write_whole
from knowdag.model.statements import Origin, Statement

KNOWLEDGE_FORMATS = ("text", "json", "tetrad", "whitelist", "blacklist", "lingam")
_LISTS = {"whitelist": "required", "blacklist": "forbidden"}
_ROWS_OF_A_GLANCE = 20
_MINUS_ONE = re.compile(r"(?<![\w.])-1(?:\.0*)?(?:e\+0+)?(?![\w.])")
_TWO_CELLS = re.compile(r"[^:<>~→←(]*[,;\t][^:<>~→←(]*")


def read_knowledge(
    path: FilePath,
    graph: Any = None,
    *,
    format: str | None = None,
    required: str = "exists",
    encoding: str | None = None,
    ignore_unknown: bool = False,
) -> tuple[Statement, ...]:
    """Read statements, each with its file and line.

    The content tells text, json, tetrad and lingam apart; a two-column list needs ``format`` to
    be whitelist or blacklist. A required edge "exists", or points that way "if-adjacent".
    ``graph`` gives the nodes for Tetrad's wildcards and for a matrix with no names.
    ``ignore_unknown`` sets aside, with a warning, what is said of variables that it lacks.

    >>> _ = open("banned.csv", "w").write("from,to\\nA,B")
    >>> read_knowledge("banned.csv", format="blacklist")
    (NotDirect('A', 'B'),)
    """
    one_of(required, "required", MEANINGS)
    if format is not None:
        one_of(format, "format", KNOWLEDGE_FORMATS)
    if ignore_unknown and graph is None:
        raise InvalidInput("ignore_unknown needs the graph, to tell which variables it lacks")
    nodes = None if graph is None else as_any_graph(graph, clashes=True).nodes
    file = file_name(path)
    raw = read_bytes(file)
    text = (
        _npy_as_text(raw, file)
        if raw.startswith(arrays.NPY_MAGIC)
        else decoded(raw, file, encoding)
    )
    if format is None and text.lstrip().startswith("{"):
        format = "json"
    elif format is None and tetrad_knowledge.SIGNATURE.search(text):
        format = "tetrad"
    statements: Iterable[Statement]
    if format == "json":
        statements = json_format.read(text, file)[1] or _refuse_graph(file, text)
    elif format == "tetrad":
        statements = tetrad_knowledge.read_knowledge(text, file, nodes, required, ignore_unknown)
    elif format in _LISTS:
        table = delimited.read_table(text, file)
        statements = knowledge_tables.from_list(table, _LISTS[format], required)
    elif format == "lingam":
        statements = _read_prior(
            matrix.require_square(arrays.any_table(text, file), "a prior"), file, nodes
        )
    else:
        statements = _read_text(text, file, nodes, detect=format is None)
    found = tuple(statements)
    if not found:
        warn("the file holds no statement", file)
    return set_aside(found, nodes or (), file) if ignore_unknown else found


def _read_text(
    text: str, file: str, nodes: Sequence[Node] | None, *, detect: bool
) -> Iterable[Statement]:
    """What is not our text may be a prior matrix, or else something to name in the refusal."""
    try:
        return parse_knowledge(text, file=file)
    except ParseError as error:
        refusal = error
    if tetrad_graph.SIGNATURE.search(text):
        raise ParseError("this is a graph, not knowledge", file)
    if detect and (square := _square_if_any(text, file)):
        if knowledge_tables.is_prior(_values(square)):
            return _read_prior(square, file, nodes)
        raise ParseError(
            "a matrix does not say what it means; if it is LiNGAM's prior knowledge, where row B, "
            'column A speaks of a path from A to B, give format="lingam" or use --prior',
            file,
        )
    if detect and _is_data(text, file) and not re.search("[<>]", refusal.text or ""):
        raise ParseError(
            "this is a table of data, not knowledge; a command takes it after --data", file
        )
    if detect and len(_MINUS_ONE.findall(text[:10_000])) > 2:
        matrix.require_square(arrays.any_table(text, file), "LiNGAM's prior knowledge")
    if detect and _TWO_CELLS.fullmatch(refusal.text or ""):
        raise ParseError(
            "a two-column list does not say whether its edges are required or forbidden; give "
            'format="whitelist" or "blacklist", or use --whitelist or --blacklist',
            file,
        )
    raise refusal


def _is_data(text: str, file: str) -> bool:
    """Whether the first rows are a table with numbers that no prior matrix has."""
    try:
        rows = delimited.read_table(text, file, _ROWS_OF_A_GLANCE).rows[1:]
    except ParseError:
        return False
    cells = [cell for row in rows if len(row.cells) > 2 for cell in row.cells[1:]]
    numbers = [delimited.number(cell) for cell in cells if delimited.is_number(cell)]
    return 2 * sum(number not in (-1, 0, 1) for number in numbers) > len(cells)


def _refuse_graph(file: str, text: str) -> tuple[Statement, ...]:
    if "knowledge" not in json_format.parse_json(text, file):
        raise ParseError("this is a graph, not knowledge", file)
    return ()


def _npy_as_text(raw: bytes, file: str) -> str:
    values = arrays.load(raw, file)
    if values.ndim != 2:
        raise ParseError(f"a prior must be a square of numbers, not of shape {values.shape}", file)
    rows = values.astype(float).tolist()
    return "".join(
        ",".join(f"{cell:g}" for cell in row).replace("nan", "-1") + "\n" for row in rows
    )


def _square_if_any(text: str, file: str) -> matrix.Square | None:
    try:
        square = matrix.find_square(arrays.any_table(text, file))
    except ParseError:
        return None
    # A short list of numbered nodes is a square too.
    return square if square and (len(square.rows) > 2 or -1 in _values(square)[0]) else None


def _values(square: matrix.Square) -> list[list[float]]:
    return [[delimited.number(cell) for cell in row.cells] for row in square.rows]


def _read_prior(square: matrix.Square, file: str, nodes: Sequence[Node] | None) -> list[Statement]:
    size = len(square.rows)
    names: Sequence[Node] | None = square.names
    # pandas numbers the columns of a frame that has no names.
    if names is None or (nodes is not None and names == [str(place) for place in range(size)]):
        names = (
            generated_names(size)
            if nodes is None
            else knowledge_tables.by_position(nodes, size, file)
        )
    origins = [Origin(file, row.line) for row in square.rows]
    return knowledge_tables.from_prior(_values(square), names, origins)


def write_knowledge(statements: Iterable[Statement], path: FilePath) -> None:
    """Write statements in the text syntax, one a line, whole or not at all.

    >>> write_knowledge([kd.Ancestor("A", "B")], "knowledge.txt")
    >>> read_knowledge("knowledge.txt")
    (Ancestor('A', 'B'),)
    """
    lines = []
    for statement in statements:
        if not isinstance(statement, Statement):
            raise InvalidInput(f"expected statements, not {type(statement).__name__}")
        lines.append(f"{statement}\n")
    write_whole(path, lines)
