"""Graphs in Graphviz's DOT and in dagitty's dialect of it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import takewhile

from knowdag.formats.builder import (
    ARROW,
    BIDIRECTED,
    CIRCLE,
    DENIALS,
    DIRECTED,
    TAIL,
    UNDIRECTED,
    GraphBuilder,
)
from knowdag.formats.dot_syntax import Attributes, Edge, Parsed
from knowdag.formats.spelling import look_alikes
from knowdag.formats.writing import Outline, percent_decoded, percent_encoded
from knowdag.model.errors import warn

_END_MARKS = {"-": TAIL, "<": ARROW, ">": ARROW, "@": CIRCLE}
_SHAPES = {"none": TAIL, "odot": CIRCLE}
_SHAPE_OF = {TAIL: "none", ARROW: "normal", CIRCLE: "odot"}
_DAGITTY_ARROWS = {DIRECTED: "->", UNDIRECTED: "--", BIDIRECTED: "<->", "o>": "@->", "oo": "@-@"}
_ROLES = {
    **dict.fromkeys(("latent", "unobserved", "l", "u"), "latent"),
    **dict.fromkeys(("exposure", "source", "e"), "exposure"),
    **dict.fromkeys(("outcome", "target", "o"), "outcome"),
    **dict.fromkeys(("adjusted", "a"), "adjusted"),
    **dict.fromkeys(("selected", "s"), "selected"),
}
# A name that the tool cannot hold gets a stand-in, and this attribute spells it out.
_TRUE_NAME = "encoded_name"
_CONTROLS = r"[\x00-\x1f\x7f-\x9f\u2028\u2029]"
# Graphviz keeps % for its own names, and pairs backslashes up as it looks for the closing quote.
_NOT_IN_DOT = re.compile(rf'{_CONTROLS}|\A%|(?<!\\)(?:\\\\)*\\(?="|\Z)')
_NOT_IN_DAGITTY = re.compile(rf"{_CONTROLS}|\\\Z")
_NOT_PLAIN = re.compile(r"[^ A-Za-z0-9_.-]")
# Version 0.1 escaped names as C does, which neither tool undoes. Its layout gives it away.
_OLD_NAME = r'"(?:[^"\\\n]|\\["\\nr])*"'
_OLD_NODE = re.compile(rf"  {_OLD_NAME}(?: \[label={_OLD_NAME}\])?")
_OLD_EDGE = re.compile(rf"  ({_OLD_NAME}) -[->] ({_OLD_NAME})(?: \[dir=none\])?")
_OLD_ESCAPES = {"n": "\n", "r": "\r"}


def collect(text: str, file: str | None) -> GraphBuilder:
    """The marks of an edge are its ``arrowtail`` and ``arrowhead``, where it has them."""
    parsed, builder = Parsed(_migrated(text), file), GraphBuilder(file)
    kinds = (parsed.kind, parsed.settings.get("class"))
    builder.declared = next((kind for kind in kinds if kind in ("mag", "pag")), None)
    names = _names(parsed.nodes)
    builder.exact = any(own.get(_TRUE_NAME) for own, _ in parsed.nodes.values())
    from_causal_learn = parsed.settings.keys() >= {"dpi", "fontsize"} and all(
        map(str.isdigit, names)
    )
    for node, (attributes, line) in parsed.nodes.items():
        builder.line = line
        builder.node(names[node])
        roles = _roles(attributes, parsed.is_dagitty) if attributes else []
        if "selected" in roles:
            raise builder.selection(names[node])
        if "latent" in roles or (from_causal_learn and attributes.get("shape") == "square"):
            builder.hide(names[node])
        for role in roles:
            if role != "latent":
                builder.roles.setdefault(role, []).append(names[node])
    for edge in parsed.edges:
        builder.line = edge.line
        if "invis" in (edge.attributes.get("style") or ""):
            warn("passed over an invisible edge", file, edge.line)
        elif parsed.kind == "dag" and edge.mark == "<->":
            builder.common_cause(names[edge.tail], names[edge.head])
        else:
            builder.edge(names[edge.tail], *_marks(edge), names[edge.head])
    return builder


def _migrated(text: str) -> str:
    """Respell the names with escapes in a file that version 0.1 wrote."""
    first, *rows = text.split("\n") if "\\" in text else [""]
    if first not in ("digraph {", "dag {", "pdag {") or rows[-2:] != ["}", ""]:
        return text
    nodes = list(takewhile(_OLD_NODE.fullmatch, rows))
    edges = [_OLD_EDGE.fullmatch(row) for row in rows[len(nodes) : -2]]
    ids = {re.findall(_OLD_NAME, row)[0]: f"n{number}" for number, row in enumerate(nodes)}
    if not all(edge and {*edge.groups()} <= ids.keys() for edge in edges):
        return text
    declared = []
    for quoted, node in ids.items():
        name = re.sub(r"\\(.)", lambda escape: _OLD_ESCAPES.get(escape[1], escape[1]), quoted[1:-1])
        declared.append(f'{node} [{_TRUE_NAME}="={percent_encoded(name, _NOT_PLAIN)}"]')
    linked = (re.sub(_OLD_NAME, lambda name: ids[name[0]], row) for row in rows[len(nodes) :])
    return "\n".join([first, *declared, *linked])


def _names(nodes: Mapping[str, tuple[Attributes, int]]) -> dict[str, str]:
    # causal-learn numbers its nodes, and keeps their names in the labels.
    labels = {node: own.get("label") or "\\N" for node, (own, _) in nodes.items()}
    if all(map(str.isdigit, nodes)) and len({*labels.values(), "\\N"}) > len(labels):
        return labels
    return {
        node: percent_decoded(spelt[1:]) if (spelt := own.get(_TRUE_NAME)) else node
        for node, (own, _) in nodes.items()
    }


def _roles(attributes: Attributes, is_dagitty: bool) -> list[str]:
    """In plain DOT a short mark counts only with no value; DoWhy writes observed=no."""
    roles = [
        role
        for key, value in attributes.items()
        if (role := _ROLES.get(key.lower()))
        and (value is None or value.lower() not in DENIALS)
        and (value is None or is_dagitty or key.lower() in (role, "unobserved"))
    ]
    if (attributes.get("observed") or "yes").lower() in DENIALS:
        roles.append("latent")
    return list(dict.fromkeys(roles))


def _marks(edge: Edge) -> tuple[str, str]:
    at_tail, at_head = _END_MARKS[edge.mark[0]], _END_MARKS[edge.mark[-1]]
    direction = edge.attributes.get("dir")
    if direction in ("forward", "back", "both", "none"):
        at_tail = ARROW if direction in ("back", "both") else TAIL
        at_head = ARROW if direction in ("forward", "both") else TAIL
    # Older Tetrad leaves out dir=both, and still means its arrowtail.
    if (shape := edge.attributes.get("arrowtail")) and (at_tail == ARROW or not direction):
        at_tail = _SHAPES.get(shape, ARROW)
    if (shape := edge.attributes.get("arrowhead")) and (at_head == ARROW or not direction):
        at_head = _SHAPES.get(shape, ARROW)
    return at_tail, at_head


def write_graph(graph: Outline, *, dagitty: bool = False) -> str:
    """Every name is quoted, so none is taken for a keyword or for markup."""
    stand_ins = _stand_ins(graph.names, dagitty)
    names = [_quoted(stand_ins.get(name, name)) for name in graph.names]
    rows = ['class="pag"'] if graph.is_pag and not dagitty else []
    # Once one node has a label, pygraphviz shows no text for a node without one.
    labelled = not dagitty and any(x in stand_ins or "&" in x or "\\" in x for x in graph.names)
    for node, name in enumerate(graph.names):
        attributes = []
        if node in graph.hidden:
            attributes.append("latent" if dagitty else "observed=no, style=dashed")
        if name in stand_ins:
            # The = keeps an empty name from looking like no attribute.
            attributes.append(f'{_TRUE_NAME}="={percent_encoded(name, _NOT_PLAIN)}"')
        if labelled:
            attributes.append(f"label={_quoted(_label(name))}")
        rows.append(names[node] + (f" [{', '.join(attributes)}]" if attributes else ""))
    for a, marks, b in graph.edges:
        arrow, style = (_DAGITTY_ARROWS[marks], "") if dagitty else ("->", _style(marks))
        rows.append(f"{names[a]} {arrow} {names[b]}{style}")
    is_dag = all(marks == DIRECTED for _, marks, _ in graph.edges)
    kind = "digraph" if not dagitty else "pag" if graph.is_pag else "dag" if is_dag else "pdag"
    if kind == "pag" and not any(CIRCLE in marks for _, marks, _ in graph.edges):
        kind = "mag"
    return "".join([f"{kind} {{\n", *(f"  {row}\n" for row in rows), "}\n"])


def _style(marks: str) -> str:
    if marks in (DIRECTED, UNDIRECTED):
        return "" if marks == DIRECTED else " [dir=none]"
    return f" [dir=both, arrowtail={_SHAPE_OF[marks[0]]}, arrowhead={_SHAPE_OF[marks[1]]}]"


def _stand_ins(names: list[str], dagitty: bool) -> dict[str, str]:
    unsafe = _NOT_IN_DAGITTY if dagitty else _NOT_IN_DOT
    reserved = ("node", "graph", "") if dagitty else ("",)
    # Spelling these out marks the file as ours, so that they are not read as one node.
    stand_ins = {name: name for name in look_alikes(names)}
    # Nor must a backslash be taken for an escape of version 0.1.
    stand_ins |= {name: name for name in names if re.search(r'\\["\\nr]', name)}
    taken = set(names)
    for name in names:
        if name in reserved or unsafe.search(name):
            stand_in = unsafe.sub("_", name)
            while stand_in in taken:
                stand_in += "_"
            taken.add(stand_in)
            stand_ins[name] = stand_in
    return stand_ins


def _label(name: str) -> str:
    """Graphviz reads entities in a label, and then escapes such as \\n."""
    shown = name.replace("&", "&amp;").replace("\\", "&#92;&#92;").replace("\n", "\\n")
    return re.sub(_CONTROLS, " ", shown)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '\\"') + '"'
