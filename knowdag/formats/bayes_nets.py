"""The structure of Bayesian networks: bnlearn's model strings, BIF and XMLBIF."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from knowdag.formats.builder import ARROW, TAIL, GraphBuilder
from knowdag.formats.delimited import is_number
from knowdag.model.errors import ParseError
from knowdag.model.names import listing, quote

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

BIF_SIGNATURE = re.compile(r"\bvariable\s[^{}\n]{1,200}\s*\{[^{}]{0,2000}?\btype\s+\w+")
_FAMILY = re.compile(r"\s*\[([^\[\]|\n]+)(?:\|([^\[\]|]+))?\]\s*")
_BIF_NOISE = re.compile(
    r'("[^"\n]*")|//.*|/\*(?s:.*?)(?:\*/|\Z)|(?<=[\s{;])property\s(?:"[^"\n]*"|[^;{}\n"])*;'
)
_BIF_BLOCK = re.compile(
    r"\s*(network|variable|probability)\b([^{}]*)\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}[\s;]*"
)
_BIF_NAME = re.compile(r'"[^"]*"|[^\s,|]+')
_Family = tuple[str, Sequence[str], int | None]


def is_model_string(text: str) -> bool:
    """Whether a text opens as [A][B|A] does, and not as a list or a row of numbers."""
    first = _FAMILY.match(text)
    if first is None or (first.end() < len(text) and text[first.end()] != "["):
        return False
    listed = re.search(r"""[,'"]""", first[1]) or all(map(is_number, first[1].split()))
    return not listed or "|" in text or ("][" in text and is_number(first[1]))


def collect_model_string(text: str, file: str | None) -> GraphBuilder:
    """Read [A][B][C|A:B], where each node comes with its parents."""
    families: list[_Family] = []
    place, line = 0, 1
    while match := _FAMILY.match(text, place):
        parents = [parent.strip() for parent in match[2].split(":")] if match[2] else []
        families.append((match[1].strip(), parents, line))
        place, line = match.end(), line + match[0].count("\n")
    if text[place:].strip():
        reason = "expected a node of a model string, such as [C|A:B]"
        raise ParseError(reason, file, line, text[place : place + 60])
    return _network([node for node, _, _ in families], families, file)


def collect_bif(text: str, file: str | None) -> GraphBuilder:
    """Read the variables, and the heading of each table of probabilities."""
    text = _BIF_NOISE.sub(lambda noise: noise[1] or "\n" * noise[0].count("\n"), text)
    nodes, headings = [], []
    place, line = 0, 1
    while block := _BIF_BLOCK.match(text, place):
        if block[1] == "variable":
            nodes.append(block[2].strip().strip('"'))
        elif block[1] == "probability":
            headings.append((block[2].strip().removeprefix("(").removesuffix(")"), line))
        place, line = block.end(), line + block[0].count("\n")
    if text[place:].strip():
        reason = "expected a whole network, variable or probability block of BIF"
        raise ParseError(reason, file, line, text[place : place + 60])
    known = set(nodes)
    families: list[_Family] = []
    for heading, line in headings:
        # Bars and commas are optional, but where they stand a name may hold spaces.
        names = [name.strip().strip('"') for name in re.split("[|,]", heading) if name.strip()]
        if not known.issuperset(names):
            names = [name.strip('"') for name in _BIF_NAME.findall(heading)]
        families.append((names[0] if names else "", names[1:], line))
    return _network(nodes, families, file)


def collect_xml(root: Element, file: str | None) -> GraphBuilder:
    """Read XMLBIF."""

    def texts(element: Element, tag: str) -> list[str]:
        return [(child.text or "").strip() for child in element.iterfind("{*}" + tag)]

    nodes = [name for x in root.iterfind(".//{*}VARIABLE") for name in texts(x, "NAME")]
    tables = [*root.iterfind(".//{*}DEFINITION"), *root.iterfind(".//{*}PROBABILITY")]
    families = [(node, texts(x, "GIVEN"), None) for x in tables for node in texts(x, "FOR")]
    return _network(nodes, families, file)


def _network(nodes: Sequence[str], families: Iterable[_Family], file: str | None) -> GraphBuilder:
    """Each node must be given its parents exactly once, so that a file cut short is refused."""
    builder = GraphBuilder(file)
    builder.add_nodes(nodes)
    waiting = dict.fromkeys(nodes)
    for node, parents, line in families:
        builder.line = line
        for name in (node, *parents):
            if not name or name not in builder.nodes:
                raise builder.error(f"the network does not declare the node {quote(name)}")
        if node not in waiting:
            raise builder.error(f"the parents of {quote(node)} are given twice")
        del waiting[node]
        for parent in parents:
            builder.edge(parent, TAIL, ARROW, node)
    if waiting:
        raise ParseError(
            f"the parents of {listing(waiting)} are not given; is the file whole?", file
        )
    return builder
