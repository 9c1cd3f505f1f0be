"""The commands crosscheck and simulate."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from knowdag.cli.options import SECONDS, json_option, output_option, seed_option
from knowdag.cli.output import NO, YES, progress_bar, say, say_json
from knowdag.cli.paths import INPUT_FILE
from knowdag.drawing.figures import new_figure
from knowdag.formats.graph_files import read_any
from knowdag.model.errors import InvalidInput
from knowdag.model.optional import require
from knowdag.model.pag import Pag

_SECONDS_TO_REACH_A_SCHEDULER = 10
_jobs = click.option(
    "--jobs", type=click.IntRange(1, 1024), default=1, metavar="N", help="Processes to use."
)
_scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")


@contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = require("distributed", "--scheduler", "dask[distributed]", "dask")
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_REACH_A_SCHEDULER)
    except (OSError, ValueError) as error:
        raise InvalidInput(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


@click.command()
@click.argument("function", metavar="[MODULE:FUNCTION]", required=False)
@click.option(
    "--program", metavar="COMMAND", help="A program to test: a line of JSON in, and one out."
)
@click.option(
    "--program-timeout",
    type=SECONDS,
    default=10,
    metavar="S",
    help="The time that the program has for each answer. [default: 10]",
)
@output_option("--export", help="Write the cases and answers as JSON Lines.")
@click.option(
    "--backend",
    "backends",
    multiple=True,
    type=click.Choice(["auto", "sat", "asp"]),
    help="Check only these back ends. [default: all]",
)
@click.option(
    "--query",
    "queries",
    multiple=True,
    metavar="NAME",
    help="The query to check, such as mpdag or dags. [default: all]",
)
@click.option(
    "--cases", type=click.IntRange(1), metavar="N", help="How many cases. [default: 1000]"
)
@click.option("--seconds", type=SECONDS, metavar="S", help="Stop after this long.")
@click.option(
    "--nodes",
    type=(int, int),
    default=(3, 7),
    metavar="LEAST MOST",
    help="The size of the graphs. [default: 3 7]",
)
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    metavar="KIND",
    help="Use only these kinds of statement, such as direct.",
)
@click.option(
    "--family",
    "families",
    multiple=True,
    metavar="NAME",
    help="Use only these graphs: chordal, cpdag or pdag; or pag alone.",
)
@click.option(
    "--graph",
    "graphs",
    multiple=True,
    type=INPUT_FILE,
    metavar="FILE",
    help="Use the CPDAGs of these graphs, or these PAGs.",
)
@click.option(
    "--exhaustive",
    type=click.IntRange(1),
    metavar="NODES",
    help="Sweep every CPDAG, or PAG, up to this size.",
)
@output_option("--save", default="knowdag-failure.json", help="Where a failure goes.")
@click.option("--replay", metavar="FILE", help="Run a saved failure again.")
@seed_option
@_jobs
@_scheduler
@json_option
def crosscheck(
    function: Any,
    program: str | None,
    program_timeout: float,
    backends: Sequence[str],
    queries: Sequence[str],
    kinds: Sequence[str],
    families: Sequence[str],
    graphs: Sequence[str],
    save: str,
    replay: str | None,
    scheduler: str | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Test the back ends, or your own function or program, on many cases."""
    from knowdag import crosscheck as harness

    if function and program is not None:
        raise click.UsageError("give a function or --program, not both")
    if function:
        sys.path.insert(0, os.getcwd())
    elif program is not None:
        function = harness.Program(program, program_timeout)
    if replay:
        failure = harness.replay(replay, function)
        if as_json:
            say_json({"ok": failure is None, "failure": failure and str(failure)})
        else:
            say(failure or "The saved case passes.")
        return NO if failure else YES
    lists = {"kinds": kinds, "families": families, "backends": backends}
    options |= {name: chosen for name, chosen in lists.items() if chosen}
    read = [read_any(path, kind="pag" if "pag" in families else "either").graph for path in graphs]
    own = [graph if isinstance(graph, Pag) else graph.cpdag() for graph in read]
    with _executor(scheduler) as executor, progress_bar("cases") as advance:
        report = harness.run(
            function, queries or None, graphs=own, executor=executor, progress=advance, **options
        )
    if as_json:
        say_json(
            vars(report) | {"ok": report.ok, "failure": report.failure and str(report.failure)}
        )
    else:
        say(report)
    if report.failure:
        report.failure.save(save)
        click.echo(f"Saved to {save}; --replay runs it again.", err=True)
    return YES if report.ok else NO


@click.command()
@click.option(
    "--graphs",
    type=click.IntRange(1),
    default=500,
    metavar="N",
    help="Graphs for each setting. [default: 500]",
)
@click.option("--nodes", type=click.Choice(["10", "30"]), help="Run one of the two sizes only.")
@output_option("--csv", "csv_file", default="simulation.csv", help="Where the table goes.")
@output_option("--figure", default="simulation.png", help="Where the figure goes.")
@click.option("--no-figure", is_flag=True, help="Write the CSV only, which needs no matplotlib.")
@seed_option
@_jobs
@_scheduler
@json_option
def simulate(
    graphs: int,
    nodes: str | None,
    csv_file: str,
    figure: str,
    no_figure: bool,
    seed: int,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
) -> int:
    """Repeat the paper's simulation, and write its table and figure."""
    from knowdag import crosscheck as harness

    files = [csv_file] if no_figure else [csv_file, figure]
    # Better to fail now than after minutes of work.
    if not no_figure:
        new_figure(figure, 1, 1)
    for file in files:
        if not os.path.isdir(os.path.dirname(file) or "."):
            raise InvalidInput(f"cannot write {file}: no such directory")
    sizes = (int(nodes),) if nodes else (10, 30)
    with _executor(scheduler) as executor, progress_bar("graphs") as advance:
        result = harness.simulate(
            graphs, seed=seed, nodes=sizes, jobs=jobs, executor=executor, progress=advance
        )
    result.save_csv(csv_file)
    if not no_figure:
        result.save_figure(figure)
    worst = max(run.int_mse for run in result.runs)
    if as_json:
        say_json({"runs": len(result.runs), "max_int_mse": worst, "files": files})
    else:
        say(
            f"{len(result.runs):,} runs; the largest Int-MSE is {worst:.2g}.",
            f"Wrote {' and '.join(files)}.",
        )
    return YES
