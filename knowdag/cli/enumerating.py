"""The commands count, list and sample."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

import click

from knowdag.cli.output import YES, any_integer, one_line, progress_bar, say, say_json
from knowdag.cli.problem import Problem, takes_problem
from knowdag.engine.enumeration import samples
from knowdag.engine.problem import problem_of
from knowdag.formats.json_format import graph_value
from knowdag.model.errors import LimitExceeded
from knowdag.model.graph import Graph

_BUDGET_FOR_A_BAR = 200_000
_DAGS_PER_UPDATE = 256
_HOW_MANY = click.IntRange(0, sys.maxsize)


@click.command()
@takes_problem
def count(problem: Problem) -> int:
    """Count the DAGs exactly."""
    total = problem.restricted().count()
    if problem.as_json:
        say_json({"count": total})
    else:
        with any_integer():
            say(total)
    return YES


@click.command("list")
@click.option("--limit", type=_HOW_MANY, metavar="N", help="Stop after this many.")
@takes_problem
def list_dags(problem: Problem, limit: int | None) -> int:
    """Print the DAGs, one a line; with --json, as JSON Lines."""
    rc = problem.restricted()
    totals = [] if limit is None else [limit]
    if sys.stderr.isatty():
        with suppress(LimitExceeded):
            totals.append(rc.count(budget=_BUDGET_FOR_A_BAR))
    _stream(islice(rc.dags(), limit), min(totals, default=None), problem.as_json)
    if not rc.is_consistent():
        click.echo("No DAG is left; `knowdag check` says why.", err=True)
    return YES


@click.command()
@click.option(
    "-n", "--number", type=_HOW_MANY, default=1, metavar="N", help="How many. [default: 1]"
)
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="[default: 0]")
@takes_problem
def sample(problem: Problem, number: int, seed: int) -> int:
    """Draw DAGs exactly uniformly, one a line."""
    rc = problem.restricted()
    _stream(samples(problem_of(rc), number, seed), number, problem.as_json)
    return YES


def _stream(dags: Iterable[Graph], total: int | None, as_json: bool) -> None:
    # On one terminal, the bar and the lines would overwrite each other.
    with progress_bar("DAGs", wanted=not sys.stdout.isatty()) as advance:
        for done, dag in enumerate(dags):
            if as_json:
                say_json(graph_value(dag))
            else:
                say(one_line(dag))
            if not done % _DAGS_PER_UPDATE:
                advance(done + 1, total)
