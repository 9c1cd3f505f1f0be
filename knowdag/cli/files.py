"""The commands draw and convert."""

from __future__ import annotations

import os
import sys

import click

from knowdag.cli.output import YES, say_json
from knowdag.cli.problem import Problem, takes_problem
from knowdag.engine import pictures
from knowdag.engine.exchange import to_json
from knowdag.engine.problem import problem_of
from knowdag.formats.graph_files import GRAPH_FORMATS, format_for, format_graph, write_graph
from knowdag.formats.matrix import CONVENTIONS
from knowdag.model.errors import InvalidGraph, InvalidInput, warn
from knowdag.model.saving import write_whole

_WITH_KNOWLEDGE = ("knowledge", "dimacs", "lp")
_BY_SUFFIX = {".cnf": "dimacs", ".dimacs": "dimacs", ".lp": "lp"}


@click.command()
@click.option(
    "-o", "--output", metavar="FILE", help="A .svg, .png or .pdf file. Without it, SVG is printed."
)
@takes_problem
def draw(problem: Problem, output: str | None) -> int:
    """Picture the MPDAG and its residual clauses, or the conflict."""
    graph, knowledge = problem.read()
    try:
        drawing = problem.restrict(graph, knowledge).draw(output)
    except InvalidGraph as error:
        warn(f"drawn without the knowledge, because {error}" if knowledge else str(error))
        drawing = pictures.draw(graph, output)
    if problem.as_json:
        say_json({"file": output} if output else {"text": drawing.svg})
    elif not output:
        sys.stdout.write(drawing.svg)
    return YES


@click.command()
@click.option(
    "-o", "--output", metavar="FILE", help="Where to write. Its ending can choose the format."
)
@click.option(
    "--to", type=click.Choice([*GRAPH_FORMATS, *_WITH_KNOWLEDGE]), help="The format to write."
)
@click.option(
    "--to-matrix", type=click.Choice(list(CONVENTIONS)), help="Write a matrix in this convention."
)
@takes_problem
def convert(problem: Problem, output: str | None, to: str | None, to_matrix: str | None) -> int:
    """Write a graph in another format.

    With knowledge, write the whole problem as JSON, DIMACS or ASP.
    """
    graph, knowledge = problem.read()
    name = output or ""
    to = to or _BY_SUFFIX.get(os.path.splitext(name)[1].lower()) or format_for(name, to_matrix)
    if to == "matrix" and to_matrix is None:
        raise click.UsageError(f"a matrix needs --to-matrix: {', '.join(CONVENTIONS)}")
    if to == "knowledge":
        text = "".join(f"{statement}\n" for statement in knowledge)
    elif to in _WITH_KNOWLEDGE or (to == "json" and knowledge):
        rc = problem.restrict(graph, knowledge)
        text = {"json": lambda: to_json(problem_of(rc)), "dimacs": rc.to_dimacs, "lp": rc.to_lp}[
            to
        ]()
    elif knowledge:
        raise InvalidInput(
            f"the {to} format holds a graph only, and would lose the knowledge; use json"
        )
    else:
        text = format_graph(graph, to, matrix=to_matrix)
    if output and to in ("edges", "matrix"):
        write_graph(graph, output, format=to, matrix=to_matrix)
    elif output:
        write_whole(output, text)
    if problem.as_json:
        say_json({"file": output} if output else {"text": text})
    elif not output:
        sys.stdout.write(text)
    return YES
