"""What the commands print about a PAG."""

from __future__ import annotations

from knowdag.cli.output import YES, say, say_json, section
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.problem import problem_of
from knowdag.formats.json_format import graph_value, node_value
from knowdag.model.names import quote
from knowdag.model.pag import MarkedEdge, numbered_pag
from knowdag.model.wording import plural


def decompose_pag(rp: RestrictedPag, output: str | None, as_json: bool) -> int:
    """Print the essential graph, and which of its marks the knowledge gives."""
    essential = rp.essential()
    from_data = RestrictedPag(rp.graph, timeout=problem_of(rp).options.timeout).essential()
    before = set(from_data.edges)
    forced = [edge for edge in essential.edges if edge not in before]
    if output:
        rp.save(output)
    if as_json:
        value = [[node_value(a), symbol, node_value(b)] for a, symbol, b in forced]
        say_json({"consistent": True, "essential": graph_value(essential), "forced": value})
        return YES
    circles, left = (len(numbered_pag(graph).mixed.circles) for graph in (from_data, essential))
    say(f"The knowledge decides {circles - left:,} of {plural(circles, 'circle')}.")
    section("Marked by the knowledge", map(_text, forced))
    section("As the data left them", (_text(edge) for edge in essential.edges if edge in before))
    return YES


def _text(edge: MarkedEdge) -> str:
    return f"{quote(edge[0])} {edge[1]} {quote(edge[2])}"
