"""The commands draw and convert."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Any

import click

from knowdag.cli.options import nodes_option, output_option, split, warn_if_typed
from knowdag.cli.output import YES, say_json
from knowdag.cli.problem import Problem, takes_problem
from knowdag.engine import pictures
from knowdag.engine.exchange import to_json
from knowdag.engine.pag import queries as pag_queries
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.problem import problem_of
from knowdag.formats.conventions import CONVENTIONS
from knowdag.formats.graph_files import WRITTEN_FORMATS, format_for, format_graph, write_graph
from knowdag.model.errors import InvalidGraph, InvalidInput, warn
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.pag import Pag, numbered_any
from knowdag.model.saving import write_whole
from knowdag.model.statements import Statement

_WITH_KNOWLEDGE = ("knowledge", "dimacs", "lp")
_BY_SUFFIX = {".cnf": "dimacs", ".dimacs": "dimacs", ".lp": "lp"}


@click.command()
@output_option("-o", "--output", help="A .svg, .png or .pdf file. Without it, SVG is printed.")
@nodes_option("-x", "--treatment", "x", help="Mark the treatments.")
@nodes_option("-y", "--outcome", "y", help="Mark the outcomes.")
@nodes_option("-z", "--adjust", "z", help="Mark this adjustment set; '' is empty.")
@click.option("--shares", is_flag=True, help="Label each open edge with its share of the DAGs.")
@click.option("--no-tiers", is_flag=True, help="Do not draw tiers as rows.")
@nodes_option("--around", help="Draw only the neighbourhood of these nodes.")
@click.option(
    "--radius",
    type=click.IntRange(0),
    default=1,
    metavar="N",
    help="How many edges --around reaches. [default: 1]",
)
@takes_problem
def draw(
    problem: Problem,
    output: str | None,
    shares: bool,
    no_tiers: bool,
    radius: int,
    **typed: Sequence[str],
) -> int:
    """Picture the MPDAG and its residual clauses, a PAG's shared marks, or the conflict.

    NODES is a name or a comma list, and each such option may be repeated. A dagitty file's
    exposure, outcome and adjusted marks are the defaults of -x, -y and -z.
    """
    if not typed["around"]:
        warn_if_typed("without --around", "radius")
    graph, knowledge = problem.read_any(clashes=True)
    view: dict[str, Any] = {"tiers": not no_tiers, "radius": radius}
    view |= _chosen_nodes(problem, graph, typed)
    try:
        drawing = pictures.draw(problem.restrict(graph, knowledge), output, shares=shares, **view)
    except InvalidGraph as error:
        lost = " and ".join(["the knowledge"] * bool(knowledge) + ["the shares"] * shares)
        warn(f"drawn without {lost}, because {error}" if lost else str(error))
        drawing = pictures.draw(graph, output, **view)
    if problem.as_json:
        say_json({"file": output} if output else {"text": drawing.svg})
    elif not output:
        sys.stdout.write(drawing.svg)
    return YES


def _chosen_nodes(
    problem: Problem, graph: Graph | Pag, typed: dict[str, Sequence[str]]
) -> dict[str, list[Node]]:
    """A node has one role, and what was typed goes before the file's marks."""
    find = numbered_any(graph).find
    chosen = {option: split(texts, find) for option, texts in typed.items() if texts}
    for option, role in (("x", "exposure"), ("y", "outcome"), ("z", "adjusted")):
        taken = {find(node) for other in "xyz" for node in chosen.get(other, ())}
        if marked := [node for node in problem.roles[role] if find(node) not in taken]:
            chosen.setdefault(option, marked)
    return chosen


@click.command()
@output_option("-o", "--output", help="Where to write. Its ending can choose the format.")
@click.option(
    "--to", type=click.Choice([*WRITTEN_FORMATS, *_WITH_KNOWLEDGE]), help="The format to write."
)
@click.option(
    "--to-matrix", type=click.Choice(list(CONVENTIONS)), help="Write a matrix in this convention."
)
@takes_problem
def convert(problem: Problem, output: str | None, to: str | None, to_matrix: str | None) -> int:
    """Write a graph in another format.

    With knowledge, write the whole problem as JSON, DIMACS or ASP.
    """
    graph, knowledge = problem.read_any()
    name = output or ""
    to = to or _BY_SUFFIX.get(os.path.splitext(name)[1].lower()) or format_for(name, to_matrix)
    if to == "matrix" and to_matrix is None:
        raise click.UsageError(f"a matrix needs --to-matrix: {', '.join(CONVENTIONS)}")
    text: str | None
    if to in _WITH_KNOWLEDGE or (to == "json" and knowledge):
        text = _problem_text(problem, graph, knowledge, to)
    elif knowledge:
        raise InvalidInput(
            f"the {to} format holds a graph only, and would lose the knowledge; use json"
        )
    elif output:
        text = None
        write_graph(graph, output, format=to, matrix=to_matrix)
    else:
        text = format_graph(graph, to, matrix=to_matrix)
    if output and text is not None:
        write_whole(output, text)
    if problem.as_json:
        say_json({"file": output} if output else {"text": text})
    elif not output:
        sys.stdout.write(text or "")
    return YES


def _problem_text(problem: Problem, graph: Graph | Pag, knowledge: list[Statement], to: str) -> str:
    if to == "knowledge":
        return "".join(f"{statement}\n" for statement in knowledge)
    rc = problem.restrict(graph, knowledge)
    if to == "json":
        if isinstance(rc, RestrictedPag):
            return pag_queries.to_json(problem_of(rc))
        return to_json(problem_of(rc))
    return rc.to_dimacs() if to == "dimacs" else rc.to_lp()
