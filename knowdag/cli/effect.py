"""The command effect."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from knowdag.cli.output import NO, YES, nodes_value, say, say_json, section, tuples_value
from knowdag.cli.problem import Problem, takes_problem
from knowdag.effects.results import PossibleEffects, plot_size, records
from knowdag.engine.effect_queries import ADJUSTMENT_KINDS
from knowdag.engine.ida import METHODS
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.json_format import node_value
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.names import Node, quote


@click.command()
@click.option(
    "-x",
    "--treatment",
    "xs",
    multiple=True,
    required=True,
    metavar="NODE",
    help="Repeat for a joint effect.",
)
@click.option(
    "-y", "--outcome", "ys", multiple=True, required=True, metavar="NODE", help="Repeatable."
)
@click.option(
    "-z",
    "--adjust",
    "zs",
    multiple=True,
    metavar="NODE",
    help="Test these nodes as an adjustment set.",
)
@click.option("--data", metavar="FILE", help="A table with a column for each node.")
@click.option("--covariance", metavar="FILE", help="A covariance matrix, in place of data.")
@click.option(
    "--sample-size", type=click.IntRange(1), metavar="N", help="The rows behind the covariance."
)
@click.option("--method", type=click.Choice(METHODS), default="local", help="[default: local]")
@click.option("--plot", metavar="FILE", help="Draw the possible effects as PNG, SVG or PDF.")
@takes_problem
def effect(
    problem: Problem,
    xs: Sequence[str],
    ys: Sequence[str],
    zs: Sequence[str],
    data: str | None,
    covariance: str | None,
    sample_size: int | None,
    method: str,
    plot: str | None,
) -> int:
    """Identify an effect, adjust for it, and estimate its values."""
    if data is None and covariance is None and (plot or sample_size):
        raise click.UsageError("--plot and --sample-size need --data or --covariance")
    rc = problem.restricted()
    x, y = (nodes[0] if len(nodes) == 1 else list(nodes) for nodes in (xs, ys))
    try:
        result, lines = _graphical(rc, x, y, zs)
    except UnsupportedQuery as refusal:
        if zs or (data is None and covariance is None):
            raise
        result, lines = {"identifiable": None}, [f"Identifiability is not decided: {refusal}"]
    effects = None
    if data is not None or covariance is not None:
        from knowdag.formats.data import DataFile

        files = (
            None if path is None else DataFile(path, problem.encoding)
            for path in (data, covariance)
        )
        effects = rc.possible_effects(
            x, y, next(files), next(files), method, sample_size=sample_size
        )
        result |= {"effects": _effects_value(effects), "bounds": effects.bounds}
    if effects is not None and plot:
        from knowdag.drawing.figures import new_figure, save_figure

        figure = new_figure(plot, *plot_size(effects))
        effects.plot(figure.subplots())
        save_figure(figure, plot)
    if problem.as_json:
        say_json({"consistent": True, **result})
    else:
        say(*lines)
        if effects is not None:
            section("Possible effects, with 95% intervals", str(effects).split("\n"))
        if effects is not None and len(xs) == len(ys) == 1:
            say("", "Bounds: {:.4g} to {:.4g}".format(*effects.bounds))
    return NO if result.get("adjusts") is False else YES


def _graphical(
    rc: RestrictedClass, x: Any, y: Any, zs: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    found = rc.identify(x, y)
    sets = {kind: rc.adjustment_set(x, y, kind) for kind in ADJUSTMENT_KINDS}
    result: dict[str, Any] = {
        "identifiable": found.identifiable,
        "formula": str(found) if found else None,
        "latex": found.latex() if found else None,
        "path": None if found else nodes_value(found.path),
        "adjustment_sets": {kind: nodes_value(nodes) for kind, nodes in sets.items()},
    }
    lines = ["The effect is identifiable:", f"  {found}"] if found else [str(found)]
    if found and (obstacle := rc.adjustment_failure(x, y)):
        lines += ["", str(obstacle)]
    elif found:
        lines += [
            "",
            "Adjustment sets:",
            *(f"  {k + ':':11}{_braced(s or ())}" for k, s in sets.items()),
        ]
    if zs:
        failure = rc.adjustment_failure(x, y, list(zs))
        result |= {"adjusts": failure is None, "reason": failure and str(failure)}
        lines += [
            "",
            f"{_braced(zs)} " + (f"does not adjust. {failure}" if failure else "adjusts."),
        ]
    return result, lines


def _braced(nodes: Sequence[Node] | frozenset[Node]) -> str:
    return "{" + ", ".join(map(quote, nodes)) + "}"


def _effects_value(effects: PossibleEffects) -> list[dict[str, Any]]:
    return [
        record
        | {key: node_value(record[key]) for key in ("treatment", "outcome")}
        | {"adjustment_set": nodes_value(record["adjustment_set"])}
        | {"edges": tuples_value(record["edges"])}
        for record in records(effects)
    ]
