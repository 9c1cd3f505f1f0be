"""What the heading and the values of one column of an edge table mean."""

from __future__ import annotations

import re

from knowdag.formats.builder import (
    ARROW,
    BIDIRECTED,
    CIRCLE,
    DIRECTED,
    REVERSED,
    TAIL,
    UNDIRECTED,
)
from knowdag.formats.delimited import is_number, number

# Besides two end marks, a cell may say nothing (""), or one of these.
ABSENT, ONE_WAY = "absent", "one way"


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
    ONE_WAY: "directed,oriented,directional",
    DIRECTED: "forward,causes",
    REVERSED: "backward,backwards,back,reverse,reversed,caused by,is caused by",
    UNDIRECTED: "undirected,unoriented,not directed,non directed,nondirected,un directed",
    BIDIRECTED: "bidirected,bi directed",
    ABSENT: "absent,no edge,removed,deleted,excluded,dropped,rejected",
})  # fmt: skip
# These mean something only beside the words above, or under a heading that says so.
_QUIET_WORDS = _table({
    "": "present,kept,included,accepted,retained",
    ABSENT: "nil,...",
    DIRECTED: "ta", REVERSED: "at", UNDIRECTED: "tt,-", BIDIRECTED: "aa",  # Tetrad's
    "o>": "ca", ">o": "ac", "oo": "cc",
})  # fmt: skip
_DOT_DIRECTIONS = {"none": UNDIRECTED, "both": BIDIRECTED}
ENDS = _table(
    {TAIL: "tail,none,-", ARROW: "arrow,arrowhead,head,normal,>,<", CIRCLE: "circle,odot,o"}
)
END_NAMES = _set("tail arrow arrowhead circle odot")
_TRUE, _FALSE = _set("true yes t y 1 1.0 wahr vrai"), _set("false no f n 0 0.0 falsch faux")
_BLANK = _set("na nan null <na> n/a") | {""}
_TELLING = re.compile(
    r"[<o*x@]?(?:--+|==+|~+|=~)[>o*x@|]?|<[-=~]+.?|.?[-=~]+>|\*-\*|t ?[-−+] ?\d+|both(?: ways)?"
    r"|left|right|in|out|incoming|outgoing|\w+(?: \w+)?[ _](?:by|of)"
    r"|(?:\w+\W+){0,2}\w*(?:directed|direction|oriented|undir|revers|backward|confound|forbid"
    r"|blacklist|lagged|mutual|symmetric|correlat|associat|absent|present)\w*(?:\W+\w+){0,2}"
)

# For a column of yes and no: what each of the two means, by the heading.
_FLAGS = {
    word: meanings
    for words, meanings in {
        "directed oriented directional": (ONE_WAY, UNDIRECTED),
        "undirected unoriented": (UNDIRECTED, ONE_WAY),
        "reversed reverse flipped flip backward": (REVERSED, ""),
        "bidirected": (BIDIRECTED, ""),
        "edge arc link present presence exists exist included include keep kept selected "
        "significant active adjacent connected": ("", ABSENT),
        "absent removed deleted excluded exclude dropped": (ABSENT, ""),
    }.items()
    for word in words.split()
}
_KINDS = _set("type kind edge interaction direction dir orientation arrow arrows mark marks")
_SHAPING = _set("direction dir directed undirected orientation endpoint arrowhead arrowtail")
_LAGS = _set("lag lags lagged tau delay shift time timelag timestep")
WEIGHTS = _set("weight weights w coef coeff coefficient effect estimate est beta value count")
CHANCES = _set("probability prob frequency freq confidence stability support posterior")
P_VALUES = _set("p pval pvalue q qvalue fdr padj")
_HARMLESS = _set(
    "id index row key unnamed x y xend yend pos width penwidth se std err error sd year"
)
FIRST_END, SECOND_END = (
    _set("1 source from arrowtail tail start"),
    _set("2 target to arrowhead head"),
)
KNOWN_WORDS = _KINDS | _SHAPING | _LAGS | WEIGHTS | CHANCES | _set("e dependency relation strength")


class Unclear(Exception):
    """The reason, and the value that shows it."""


def words_of(label: str) -> list[str]:
    """Split a heading such as edgeType, edge_type or Endpoint1 into lower-case words."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower())


def meanings_of(label: str, values: list[str]) -> dict[str, str] | None:
    """Return what each lower-case value says, or None if the column cannot change the graph."""
    words = set(words_of(label))
    filled = [value for value in values if value not in _BLANK]
    if not filled:
        return {}
    if words & _LAGS:
        for value in filled:
            if value not in _FALSE | {"t"} and not (is_number(value) and number(value) == 0):
                raise Unclear("gives a time lag; lagged links are a time series", value)
        return {}
    numeric = all(map(is_number, filled))
    core = words - {"is", "has", "flag"}
    flag = _FLAGS.get(" ".join(core - {"edge", "arc", "link"} or core))
    if _TRUE.union(_FALSE).issuperset(filled) and (flag or not numeric):
        if flag is None:
            known = "directed, undirected, reversed or present"
            raise Unclear(f"holds yes or no, which is read only under {known}", filled[0])
        if (
            flag[1] in (UNDIRECTED, ABSENT)
            and len(filled) < len(values)
            and not _TRUE.isdisjoint(filled)
        ):
            raise Unclear("holds yes or no, but has a gap", next(v for v in values if v in _BLANK))
        return {value: flag[value in _FALSE] for value in filled}
    is_kind = _is_about_marks(words, numeric)
    if numeric and not is_kind and not flag:
        return _numeric_meanings(words, filled)
    if words & (WEIGHTS | CHANCES) and not is_kind and any(re.search(r"\d", v) for v in filled):
        # A weight such as 1,250.5 or 30% is an edge, whatever its size.
        for value in filled:
            if not is_number(value) and not any(int(d) for d in re.findall(r"\d", value)):
                raise Unclear("holds weights, and this may be zero", value)
        return _numeric_meanings(words, list(filter(is_number, filled)))
    known_words = _PLAIN_WORDS | ARROWS
    spelt = {v: v if v in _QUIET_WORDS else _spelt(v, known_words) for v in filled}
    telling = any(s in known_words or _TELLING.fullmatch(s[:60]) for s in spelt.values())
    if not (is_kind or flag or telling or set(filled) <= _set("ta at tt aa ca ac cc nil u d")):
        return None
    known_words |= _QUIET_WORDS | (_DOT_DIRECTIONS if words == {"dir"} else {})
    for value in filled:
        if spelt[value] not in known_words:
            raise Unclear("may shape the graph, and this is neither directed nor undirected", value)
    return {value: known_words[spelt[value]] for value in filled}


def _is_about_marks(words: set[str], numeric: bool) -> bool:
    """Whether a heading promises a direction or a mark. A source_type in words does not."""
    if words & _SHAPING or (numeric and words & {"type", "kind", "mark", "arrow", "head", "tail"}):
        return True
    return (bool(words) and words <= _KINDS | {"link"}) or words in ({"end", "1"}, {"end", "2"})


def _spelt(value: str, known: dict[str, str]) -> str:
    plain = " ".join(re.split(r"[\s_-]+", value))
    return next((s for s in (plain, plain.removesuffix(" edge")) if s in known), value)


def _numeric_meanings(words: set[str], values: list[str]) -> dict[str, str] | None:
    zeros = [value for value in values if number(value) == 0]
    if not words or words & (_HARMLESS | P_VALUES):
        return None
    if words & (WEIGHTS | CHANCES):
        return dict.fromkeys(zeros, ABSENT) or None
    if zeros:
        raise Unclear(
            "has a zero, which means no edge only under a heading such as weight", zeros[0]
        )
    negative = [value for value in values if number(value) == -1]
    if negative and {abs(number(v)) for v in values} <= {1, 2} and not words & {"sign", "polarity"}:
        raise Unclear("may hold codes for directions; write ->, <- or -- instead", negative[0])
    return None


def names_a_type(cell: str) -> bool:
    """Whether a cell plainly gives the type of an edge."""
    return cell in ARROWS or cell.lower() in _PLAIN_WORDS
