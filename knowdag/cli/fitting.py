"""The commands refit and test."""

from __future__ import annotations

import os
from typing import Any

import click

from knowdag.cli.data import Sample, takes_sample
from knowdag.cli.options import output_option, save_option, seed_option, warn_if_typed
from knowdag.cli.output import (
    NO,
    YES,
    nodes_value,
    paragraph,
    progress_bar,
    say,
    say_json,
    section,
    tuples_value,
)
from knowdag.cli.problem import Problem, takes_problem, takes_problem_or_no_graph
from knowdag.engine import pictures
from knowdag.engine import refit as refitting
from knowdag.engine.local_tests import local_tests
from knowdag.engine.refit_report import Refit
from knowdag.formats.graph_files import write_graph
from knowdag.formats.json_format import graph_value, node_value, statement_value
from knowdag.model.errors import UnknownNode
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import listing

_PASSED_TESTS_SHOWN = 3
_MOST_TESTS_SHOWN = 20


@click.command()
@click.option(
    "--links",
    type=click.Choice(refitting.LINKS),
    default="any",
    help="keep only turns arrows, drop may remove links, any may add them too. [default: any]",
)
@click.option(
    "--penalty",
    type=click.FloatRange(0, min_open=True),
    metavar="FACTOR",
    help="Multiplies BIC's penalty. [default: 2, or 1 if all columns are categories]",
)
@seed_option
@save_option
@output_option("--graph-out", help="Write the new CPDAG.")
@output_option("--draw", help="Picture what changed.")
@takes_sample
@takes_problem_or_no_graph
def refit(
    problem: Problem,
    sample: Sample,
    links: str,
    penalty: float | None,
    seed: int,
    output: str | None,
    graph_out: str | None,
    draw: str | None,
) -> int:
    """Search for a class that fits both the knowledge and the data.

    GRAPH may be invalid. Write none for it, or leave it out, to start with no graph.
    """
    warn_if_typed("on refit", "backend", "budget")
    path = problem.graph_file
    if path is not None and (path != "none" or os.path.exists(path)):
        graph, knowledge = problem.read(clashes=True)
        renamed = problem.renaming
    elif links != "any":
        raise click.UsageError(f"--links {links} needs a graph")
    elif problem.nodes:
        raise click.UsageError("--nodes renames a graph; with no graph, use --columns")
    else:
        graph = Graph(nodes=sample.own_names(problem))
        knowledge, renamed = problem.knowledge_for(graph), {}
        find = numbered(graph).find.quietly
        if unknown := dict.fromkeys(n for s in knowledge for n in s.nodes if find(n) is None):
            raise UnknownNode(
                f"the data have no column for {listing(unknown)}, only {listing(graph.nodes)}; "
                "--columns renames them, and --ignore-unknown sets such knowledge aside"
            )
    options = sample.arguments(problem, graph.nodes, renamed)
    with progress_bar("rounds") as advance:
        options |= {"penalty": penalty, "timeout": problem.timeout, "progress": advance}
        fit = refitting.refit(graph, knowledge, links=links, seed=seed, **options)
    if output:
        fit.restricted.save(output)
    if graph_out:
        write_graph(fit.graph, graph_out)
    if draw:
        pictures.draw(fit, draw)
    if problem.as_json:
        say_json(_refit_value(fit))
    else:
        say(fit)
        section("The MPDAG is now", paragraph(fit.restricted.mpdag()))
    return YES


def _refit_value(fit: Refit) -> dict[str, Any]:
    kinds = ("added", "removed", "turned", "directed", "opened")
    plain = ("score", "original_score", "score_name", "finished", "notes")
    return {
        "consistent": True,
        "graph": graph_value(fit.graph),
        "mpdag": graph_value(fit.restricted.mpdag()),
        **{kind: tuples_value(getattr(fit, kind)) for kind in kinds},
        **{key: getattr(fit, key) for key in plain},
        "resisted": [
            statement_value(statement) | {"gain": gain, "arrows": tuples_value(arrows)}
            for statement, gain, arrows in fit.resisted
        ],
    }


@click.command("test")
@click.option(
    "--alpha",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.05,
    metavar="LEVEL",
    help="The chance of any false rejection. [default: 0.05]",
)
@click.option("--nonlinear", is_flag=True, help="Let the given nodes act through curves.")
@click.option("--all", "show_all", is_flag=True, help="Print every test, not just the worst.")
@takes_sample
@takes_problem
def local_test(
    problem: Problem, sample: Sample, alpha: float, nonlinear: bool, show_all: bool
) -> int:
    """Test the independences that the graph implies against data.

    The status is 1 if the data reject one. Knowledge changes none of them.
    """
    warn_if_typed("on test", "backend", "budget")
    graph, _ = problem.read()
    options = sample.arguments(problem, graph.nodes, problem.renaming)
    tests = local_tests(graph, alpha=alpha, nonlinear=nonlinear, timeout=problem.timeout, **options)
    rejected = len(tests.rejected)
    if problem.as_json:
        rows = [
            vars(row)
            | {"x": node_value(row.x), "y": node_value(row.y), "given": nodes_value(row.given)}
            for row in tests
        ]
        summary = {"alpha": alpha, "sample_size": tests.sample_size, "notes": tests.notes}
        say_json({"rejected": rejected, "tests": rows, **summary})
    else:
        shown = min(rejected + _PASSED_TESTS_SHOWN, _MOST_TESTS_SHOWN)
        say(tests.report(None if show_all else shown))
    return NO if rejected else YES
