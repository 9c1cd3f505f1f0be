"""The commands count, list, sample and next."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import Any

import click

from knowdag.cli.options import nodes_option, seed_option, split
from knowdag.cli.output import (
    YES,
    any_integer,
    nodes_value,
    one_line,
    progress_bar,
    say,
    say_json,
    section,
)
from knowdag.cli.problem import Problem, takes_problem
from knowdag.engine.enumeration import samples
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.json_format import graph_value
from knowdag.model.errors import LimitExceeded
from knowdag.model.graph import Graph, numbered
from knowdag.model.pag import Pag
from knowdag.model.statements import Direct

_BUDGET_FOR_A_BAR = 200_000
_DAGS_PER_UPDATE = 256
_LOPSIDED = 0.1


@click.command()
@click.option("--shares", "with_shares", is_flag=True, help="Also give each open edge's share.")
@takes_problem
def count(problem: Problem, with_shares: bool) -> int:
    """Count the DAGs, or a PAG's MAGs, exactly."""
    rc = problem.restricted() if with_shares else problem.restricted_any()
    total = rc.count()
    shares = rc.shares() if with_shares and total and isinstance(rc, RestrictedClass) else {}
    if problem.as_json:
        rows = [{"edge": nodes_value(edge), **_share_value(s)} for edge, s in shares.items()]
        say_json({"count": total, "shares": rows} if with_shares else {"count": total})
    else:
        with any_integer():
            say(total)
        likelier = ((e, s) if 2 * s >= 1 else (e[::-1], 1 - s) for e, s in shares.items())
        section("Share of the DAGs", (f"{_percent(s):>7}  {Direct(*e)}" for e, s in likelier))
    return YES


@click.command("next")
@nodes_option("-x", "--treatment", "xs", help="The treatments of the effect to identify.")
@nodes_option("-y", "--outcome", "ys", help="Its outcomes.")
@click.option(
    "--at-once",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Allow a question about up to N edges of one node. [default: 1]",
)
@takes_problem
def next_question(problem: Problem, xs: Sequence[str], ys: Sequence[str], at_once: int) -> int:
    """Say what to ask an expert next; with -x and -y, to identify that effect."""
    rc = problem.restricted()
    x, y = (split(names, numbered(rc.graph).find) or None for names in (xs, ys))
    question = rc.next_question(x, y, at_once=at_once)
    if question is None:
        if problem.as_json:
            say_json({"question": None})
        else:
            reason = "no open edge bears on the effect" if xs else "one DAG is left"
            say(f"Nothing is left to ask: {reason}.")
        return YES
    share = rc.share(question)
    if problem.as_json:
        say_json({"question": str(question), "negation": str(~question), **_share_value(share)})
    else:
        say(f"Is it true that {question}? It holds in {_percent(share)} of the DAGs.")
        say(f"  If so, add:  {question}", f"  If not, add: {~question}")
        if not xs and at_once == 1 and not _LOPSIDED < share < 1 - _LOPSIDED:
            say("No single statement splits the class evenly; --at-once allows several edges.")
    return YES


def _share_value(share: Fraction) -> dict[str, Any]:
    return {"share": float(share), "fraction": [share.numerator, share.denominator]}


def _percent(share: Fraction) -> str:
    """Only a certainty reads as 0% or 100%."""
    text = f"{float(share):.1%}"
    if share.denominator == 1:
        return f"{int(share):.0%}"
    return {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(text, text)


@click.command("list")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Stop after this many.")
@takes_problem
def list_dags(problem: Problem, limit: int | None) -> int:
    """Print the DAGs, or a PAG's MAGs, one a line; with --json, as JSON Lines."""
    rc = problem.restricted_any()
    kind, members = ("DAG", rc.dags) if isinstance(rc, RestrictedClass) else ("MAG", rc.mags)
    totals = [] if limit is None else [limit]
    if sys.stderr.isatty():
        with suppress(LimitExceeded):
            totals.append(rc.count(budget=_BUDGET_FOR_A_BAR))
    most = limit and min(limit, sys.maxsize)
    _stream(islice(members(), most), min(totals, default=None), problem.as_json, kind)
    if not rc.is_consistent():
        click.echo(f"No {kind} is left; `knowdag check` says why.", err=True)
    return YES


@click.command()
@click.option(
    "-n", "--number", type=click.IntRange(0), default=1, metavar="N", help="How many. [default: 1]"
)
@seed_option
@takes_problem
def sample(problem: Problem, number: int, seed: int) -> int:
    """Draw DAGs exactly uniformly, one a line."""
    rc = problem.restricted()
    _stream(samples(problem_of(rc), number, seed), number, problem.as_json)
    return YES


def _stream(
    dags: Iterable[Graph | Pag], total: int | None, as_json: bool, kind: str = "DAG"
) -> None:
    # On one terminal, the bar and the lines would overwrite each other.
    with progress_bar(f"{kind}s", wanted=not sys.stdout.isatty()) as advance:
        for done, dag in enumerate(dags):
            if as_json:
                say_json(graph_value(dag))
            else:
                say(one_line(dag))
            if not done % _DAGS_PER_UPDATE:
                advance(done + 1, total)
