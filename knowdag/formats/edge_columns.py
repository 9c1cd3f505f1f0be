"""What the other columns of an edge table, or the attributes of edges, say about each edge.

A column is judged by its values and by its heading. It is read, or refused, or it cannot change
the graph; only then is it passed over.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from knowdag.formats.builder import (
    ARROW,
    BIDIRECTED,
    CIRCLE,
    DIRECTED,
    LISTED,
    REVERSED,
    TAIL,
    UNDIRECTED,
    GraphBuilder,
)
from knowdag.formats.delimited import is_number, number
from knowdag.model.errors import ParseError, warn
from knowdag.model.names import Node, quote

# Besides two end marks, a cell may say nothing (""), or one of these.
_ABSENT, _ONE_WAY = "absent", "one way"
_MOST_ATTRIBUTES = 200
Described = tuple[Node, Node, Mapping[str, object], int | None]
"""An edge's two ends, its attributes and its line."""


def _table(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split(",")}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


ARROWS = _table({
    DIRECTED: "->,-->,→,=>,==>,–>,—>",
    REVERSED: "<-,<--,←,<=,<==",
    UNDIRECTED: "--,---,–,—",
    BIDIRECTED: "<->,<-->,↔",
    "o>": "o->,@->",
    ">o": "<-o,<-@",
    "oo": "o-o,@-@",
    "o-": "o--,@--",
    "-o": "--o,--@",
})  # fmt: skip
_PLAIN_WORDS = _table({
    _ONE_WAY: "directed,oriented,directional",
    DIRECTED: "forward,causes",
    REVERSED: "backward,backwards,back,reverse,reversed,caused by,is caused by",
    UNDIRECTED: "undirected,unoriented,not directed,non directed,nondirected,un directed",
    BIDIRECTED: "bidirected,bi directed",
    _ABSENT: "absent,no edge,removed,deleted,excluded,dropped,rejected",
})  # fmt: skip
# These mean something only beside the words above, or under a heading that says so.
_QUIET_WORDS = _table({
    "": "present,kept,included,accepted,retained",
    _ABSENT: "nil,...",
    DIRECTED: "ta", REVERSED: "at", UNDIRECTED: "tt,-", BIDIRECTED: "aa",  # Tetrad's
    "o>": "ca", ">o": "ac", "oo": "cc",
})  # fmt: skip
_DOT_DIRECTIONS = {"none": UNDIRECTED, "both": BIDIRECTED}
_ENDS = _table(
    {TAIL: "tail,none,-", ARROW: "arrow,arrowhead,head,normal,>,<", CIRCLE: "circle,odot,o"}
)
_END_NAMES = _set("tail arrow arrowhead circle odot")
_TRUE, _FALSE = _set("true yes t y 1 1.0 wahr vrai"), _set("false no f n 0 0.0 falsch faux")
_BLANK = _set("na nan null <na> n/a") | {""}
_TELLING = re.compile(
    r"[<o*x@]?(?:--+|==+|~+|=~)[>o*x@|]?|<[-=~]+.?|.?[-=~]+>|\*-\*|t ?[-−+] ?\d+|both(?: ways)?"
    r"|(?:\w+\W+){0,2}\w*(?:directed|direction|oriented|undir|revers|backward|confound|forbid"
    r"|blacklist|lagged|mutual|symmetric|correlat|absent|present)\w*(?:\W+\w+){0,2}"
)

# For a column of yes and no: what each of the two means, by the heading.
_FLAGS = {
    word: meanings
    for words, meanings in {
        "directed oriented directional": (_ONE_WAY, UNDIRECTED),
        "undirected unoriented": (UNDIRECTED, _ONE_WAY),
        "reversed reverse flipped flip backward": (REVERSED, ""),
        "bidirected": (BIDIRECTED, ""),
        "edge arc link present presence exists exist included include keep kept selected "
        "significant active adjacent connected": ("", _ABSENT),
        "absent removed deleted excluded exclude dropped": (_ABSENT, ""),
    }.items()
    for word in words.split()
}
_KINDS = _set("type kind edge interaction direction dir orientation arrow arrows mark marks")
_SHAPING = _set("direction dir directed undirected orientation endpoint arrowhead arrowtail")
_LAGS = _set("lag lags lagged tau delay shift time timelag timestep")
_WEIGHTS = _set("weight weights w coef coeff coefficient effect estimate est beta value count")
_CHANCES = _set("probability prob frequency freq confidence stability support posterior")
_P_VALUES = _set("p pval pvalue q qvalue fdr padj")
_HARMLESS = _set(
    "id index row key unnamed x y xend yend pos width penwidth se std err error sd year"
)
_FIRST_END, _SECOND_END = (
    _set("1 source from arrowtail tail start"),
    _set("2 target to arrowhead head"),
)
KNOWN_WORDS = (
    _KINDS | _SHAPING | _LAGS | _WEIGHTS | _CHANCES | _set("e dependency relation strength")
)


class Column(NamedTuple):
    """A heading, and a cell for each edge."""

    label: str
    cells: Sequence[str]


class _Unclear(Exception):
    """The reason, and the value that shows it."""


def words_of(label: str) -> list[str]:
    """Split a heading such as edgeType, edge_type or Endpoint1 into lower-case words."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower())


def _meanings(label: str, values: list[str]) -> dict[str, str] | None:
    """Return what each lower-case value says, or None if the column cannot change the graph."""
    words = set(words_of(label))
    filled = [value for value in values if value not in _BLANK]
    if not filled:
        return {}
    if words & _LAGS:
        for value in filled:
            if value not in _FALSE | {"t"} and not (is_number(value) and number(value) == 0):
                raise _Unclear("gives a time lag; lagged links are a time series", value)
        return {}
    numeric = all(map(is_number, filled))
    core = words - {"is", "has", "flag"}
    flag = _FLAGS.get(" ".join(core - {"edge", "arc", "link"} or core))
    if _TRUE.union(_FALSE).issuperset(filled) and (flag or not numeric):
        if flag is None:
            known = "directed, undirected, reversed or present"
            raise _Unclear(f"holds yes or no, which is read only under {known}", filled[0])
        if flag[1] in (UNDIRECTED, _ABSENT) and len(filled) < len(values) and not _TRUE.isdisjoint(filled):
            raise _Unclear("holds yes or no, but has a gap", next(v for v in values if v in _BLANK))
        return {value: flag[value in _FALSE] for value in filled}
    is_kind = bool(words) and (words <= _KINDS | {"link"} or bool(words & _SHAPING))
    if numeric and not is_kind and not flag:
        return _numeric_meanings(words, filled)
    known_words = _PLAIN_WORDS | ARROWS
    spelt = {v: v if v in _QUIET_WORDS else _spelt(v, known_words) for v in filled}
    telling = any(s in known_words or _TELLING.fullmatch(s[:60]) for s in spelt.values())
    if not (is_kind or flag or telling or set(filled) <= _set("ta at tt aa ca ac cc nil u d")):
        return None
    known_words |= _QUIET_WORDS | (_DOT_DIRECTIONS if words == {"dir"} else {})
    for value in filled:
        if spelt[value] not in known_words:
            raise _Unclear(
                "may shape the graph, and this is neither directed nor undirected", value
            )
    return {value: known_words[spelt[value]] for value in filled}


def _spelt(value: str, known: dict[str, str]) -> str:
    plain = " ".join(re.split(r"[\s_-]+", value))
    return next((s for s in (plain, plain.removesuffix(" edge")) if s in known), value)


def _numeric_meanings(words: set[str], values: list[str]) -> dict[str, str] | None:
    zeros = [value for value in values if number(value) == 0]
    if not words or words & (_HARMLESS | _P_VALUES):
        return None
    if words & (_WEIGHTS | _CHANCES):
        return dict.fromkeys(zeros, _ABSENT) or None
    if zeros:
        raise _Unclear(
            "has a zero, which means no edge only under a heading such as weight", zeros[0]
        )
    negative = [value for value in values if number(value) == -1]
    if negative and {abs(number(v)) for v in values} <= {1, 2} and not words & {"sign", "polarity"}:
        raise _Unclear("may hold codes for directions; write ->, <- or -- instead", negative[0])
    return None


class _Judge:
    def __init__(self, file: str | None, lines: Sequence[int | None]) -> None:
        self.file = file
        self.lines = lines
        self.unused: list[Column] = []

    def refusal(self, column: Column, reason: str, row: int) -> ParseError:
        """Word a refusal that shows the offending cell."""
        name = f"the column {quote(column.label)}" if column.label else "a column with no heading"
        return ParseError(
            f"{name} {reason}: {column.cells[row][:40]!r}. Mend or remove the column",
            self.file,
            self.lines[row],
        )

    def said(self, columns: Sequence[Column]) -> Iterable[tuple[Column, list[str]]]:
        """Yield what each column that bears on the graph says of each edge."""
        labels = {column.label.lower() for column in columns}
        if {"strength", "direction"} <= labels and any(
            c.label.lower() == "direction" and any(map(is_number, c.cells[:1])) for c in columns
        ):
            raise ParseError(
                "these are bnlearn's arc strengths, which need a threshold to become a graph; "
                "save arcs(averaged.network(strengths)) instead",
                self.file,
            )
        ends = []
        for column in columns:
            lowered = {cell: cell.lower() for cell in dict.fromkeys(column.cells)}
            values = list(dict.fromkeys(lowered.values()))
            marked = _END_NAMES.intersection(values) or set(words_of(column.label)) & {
                *("endpoint", "arrowhead", "arrowtail", "mark", "end")
            }
            if values and marked and _ENDS.keys() >= set(values):
                ends.append(column)
                continue
            try:
                meanings = _meanings(column.label, values)
            except _Unclear as unclear:
                reason, value = unclear.args
                row = [lowered[cell] for cell in column.cells].index(value)
                raise self.refusal(column, reason, row) from None
            if meanings is None:
                self.unused.append(column)
            elif meanings:
                by_cell = {cell: meanings.get(low, "") for cell, low in lowered.items()}
                yield column, list(map(by_cell.__getitem__, column.cells))
        if ends:
            yield ends[0], self._end_marks(ends)

    def _end_marks(self, ends: list[Column]) -> list[str]:
        sides = [
            [c for c in ends if side.intersection(words_of(c.label))]
            for side in (_FIRST_END, _SECOND_END)
        ]
        if len(ends) != 2 or list(map(len, sides)) != [1, 1] or sides[0][0] is sides[1][0]:
            raise self.refusal(ends[0], "holds end marks, which need endpoint1 and endpoint2", 0)
        pairs = zip(sides[0][0].cells, sides[1][0].cells, strict=True)
        return [_ENDS[a.lower()] + _ENDS[b.lower()] for a, b in pairs]

    def warn_of_unused(self, line: int | None) -> None:
        """Say what was passed over, and where every row counts although it may be doubtful."""
        idle = []
        for label, cells in self.unused:
            words = set(words_of(label))
            if words & (_CHANCES | _P_VALUES | {"strength"}) and any(map(is_number, cells)):
                advice = "apply any threshold first"
                warn(f"each row is an edge, whatever its {label}; {advice}", self.file, line)
            elif label:
                idle.append(label.lower())
        if idle:
            warn(f"these columns are not used: {', '.join(idle)}", self.file, line)


def pass_over(
    columns: Sequence[Column], lines: Sequence[int | None], file: str | None, line: int | None
) -> None:
    """In a list of arcs, refuse a column that says that a row is anything else."""
    judge = _Judge(file, lines)
    for column, said in judge.said(columns):
        for row, meaning in enumerate(said):
            if meaning not in ("", DIRECTED, _ONE_WAY):
                raise judge.refusal(column, "says that this row is not a plain arc", row)
    judge.warn_of_unused(line)


def add_edges(
    builder: GraphBuilder,
    tails: Sequence[Node],
    heads: Sequence[Node],
    columns: Sequence[Column],
    lines: Sequence[int | None],
    default: str = LISTED,
) -> None:
    """Add edges as their columns describe them. ``default`` holds where these are silent."""
    judge = _Judge(builder.file, lines)
    columns = [_without_names(column, tails, heads, judge) for column in columns]
    marks: list[str] = []
    for column, said in judge.said(columns):
        if marks:
            joined = list(map(_joined, marks, said))
            if None in joined:
                raise judge.refusal(column, "contradicts another column", joined.index(None))
            said = [meaning or "" for meaning in joined]
        if set(said) == {_ABSENT}:
            raise judge.refusal(column, "says that no row is an edge", 0)
        marks = said
    final = {"": default, _ONE_WAY: DIRECTED}
    marks = list(map(final.get, marks, marks)) if marks else [default] * len(tails)
    for column in columns if LISTED in marks else ():
        if _WEIGHTS.intersection(words_of(column.label)):
            _require_equal_weights(column, tails, marks, heads, judge)
    judge.warn_of_unused(builder.line)
    if _ABSENT in marks:
        builder.add_nodes(node for pair in zip(tails, heads, strict=True) for node in pair)
        kept = [meaning != _ABSENT for meaning in marks]
        first = lines[kept.index(False)]
        warn(
            f"rows that say that there is no edge add none ({kept.count(False)})", judge.file, first
        )
        tails, heads = list(compress(tails, kept)), list(compress(heads, kept))
        marks, lines = list(compress(marks, kept)), list(compress(lines, kept))
    builder.edges(tails, marks, heads, lines)


def _without_names(
    column: Column, tails: Sequence[Node], heads: Sequence[Node], judge: _Judge
) -> Column:
    """Of a column that spells each edge out, as in A --> B, keep the arrows."""
    if all(map(names_a_type, dict.fromkeys(column.cells))):
        return column
    arrows = []
    for cell, a, b in zip(column.cells, map(str, tails), map(str, heads), strict=True):
        forward = cell.removeprefix(a).removesuffix(b).strip()
        backward = cell.removeprefix(b).removesuffix(a).strip()
        if forward in ARROWS and forward != cell:
            arrows.append(forward)
        elif backward in ARROWS and backward != cell:
            turned = ARROWS[backward][::-1]
            arrows.append(next(arrow for arrow, marks in ARROWS.items() if marks == turned))
        else:
            break
    else:
        return Column(column.label, arrows)
    for side in (tails, heads):
        if all(cell == str(node) for cell, node in zip(column.cells, side, strict=True)):
            return column
    rows = zip(column.cells, map(str, tails), map(str, heads), strict=True)
    if all(cell in (a, b) for cell, a, b in rows):
        raise judge.refusal(column, "names one end of each edge, so it may give the direction", 0)
    return column


def _joined(one: str, other: str) -> str | None:
    if _ABSENT in (one, other):
        return _ABSENT
    for weak, strong in ((one, other), (other, one)):
        if weak in ("", strong) or (weak == _ONE_WAY and strong not in ("", UNDIRECTED)):
            return strong
    return None


def _require_equal_weights(
    column: Column, tails: Sequence[Node], marks: list[str], heads: Sequence[Node], judge: _Judge
) -> None:
    weights = {}
    for row, (a, kind, b, cell) in enumerate(zip(tails, marks, heads, column.cells, strict=True)):
        if kind == LISTED and is_number(cell):
            weights[a, b] = weight = number(cell)
            if not math.isclose(weights.get((b, a), weight), weight, rel_tol=1e-6):
                reason = "gives the two ways of a pair different weights; apply a threshold first"
                raise judge.refusal(column, reason, row)


def add_described(builder: GraphBuilder, edges: Sequence[Described], default: str = LISTED) -> None:
    """Add edges that have attributes, each of which is judged as a column is."""
    keys = list(dict.fromkeys(key for _, _, attributes, _ in edges for key in attributes))
    if len(keys) > _MOST_ATTRIBUTES:
        raise builder.error(f"edges may have at most {_MOST_ATTRIBUTES} different attributes")
    columns = [Column(key, [str(edge[2].get(key, "")).strip() for edge in edges]) for key in keys]
    tails, heads = [edge[0] for edge in edges], [edge[1] for edge in edges]
    add_edges(builder, tails, heads, columns, [edge[3] for edge in edges], default)


def names_a_type(cell: str) -> bool:
    """Whether a cell plainly gives the type of an edge."""
    return cell in ARROWS or cell.lower() in _PLAIN_WORDS
