"""The command effect."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from knowdag.cli.adjusting import Question, Report, graphical_report
from knowdag.cli.data import Sample, takes_sample
from knowdag.cli.options import nodes_option, output_option, split, warn_if_typed
from knowdag.cli.output import NO, YES, nodes_value, say, say_json, section, tuples_value
from knowdag.cli.problem import Problem, takes_problem
from knowdag.effects.results import PossibleEffects, plot_size, records
from knowdag.engine.effect_queries import LISTING_KINDS
from knowdag.engine.ida import METHODS
from knowdag.engine.local_tests import rejection_note
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.json_format import node_value
from knowdag.model.errors import UnsupportedQuery, warn
from knowdag.model.names import NodeFinder, listing
from knowdag.model.node_sets import node_numbers
from knowdag.model.pag import numbered_any

_METHOD_HELP = (
    "local (or joint): a case for each choice of the treatments' parents, adjusted for them. "
    "optimal: the same cases, with less variance. minimal: the fewest cases, likewise. "
    "[default: local]"
)
_ONE_EFFECT = "Given the graph, all rows estimate the same effect; --method minimal gives one row."


@click.command()
@nodes_option("-x", "--treatment", "xs", help="Several give a joint effect.")
@nodes_option("-y", "--outcome", "ys", help="One or several.")
@nodes_option("-z", "--adjust", "zs", help="Test this set, and estimate with it; '' is empty.")
@nodes_option("--include", help="Nodes that an adjustment set must hold.")
@nodes_option("--exclude", help="Nodes that an adjustment set must avoid.")
@click.option("--sets", type=click.Choice(LISTING_KINDS), help="List these adjustment sets.")
@click.option(
    "--limit",
    type=click.IntRange(1),
    default=100,
    metavar="N",
    help="The most sets to list. [default: 100]",
)
@click.option("--method", type=click.Choice(METHODS), default="local", help=_METHOD_HELP)
@output_option("--plot", help="Draw the possible effects as PNG, SVG or PDF.")
@takes_sample
@takes_problem
def effect(
    problem: Problem,
    sample: Sample,
    sets: str | None,
    limit: int,
    method: str,
    plot: str | None,
    **nodes: Sequence[str],
) -> int:
    """Identify an effect, adjust for it, and estimate its values.

    NODES is a name or a comma list, and each such option may be repeated. A dagitty file's
    exposure, outcome and adjusted marks are the defaults of -x, -y and -z.
    """
    has_data = sample.data is not None or sample.covariance is not None
    if not has_data and (plot or sample.sample_size):
        raise click.UsageError("--plot and --sample-size need --data or --covariance")
    if sample.data is None and (sample.categorical or sample.drop_incomplete):
        raise click.UsageError("--categorical and --drop-incomplete need --data")
    rc = problem.restricted_any()
    if isinstance(rc, RestrictedPag) and method != "local":
        raise click.UsageError("--method does not apply to a PAG, whose estimate uses one set")
    find = numbered_any(rc.graph).find
    question, marks = _question(problem, find, **nodes)
    if not has_data:
        warn_if_typed("without --data or --covariance", "method", "columns")
    elif question.z is not None or question.is_limited:
        warn_if_typed("where -z, --include or --exclude chooses the set", "method")
    if not sets:
        warn_if_typed("without --sets", "limit")
    try:
        report = graphical_report(rc, question, sets, limit)
    except UnsupportedQuery as refusal:
        asks_for_sets = sets or question.z is not None or question.is_limited
        if not has_data or asks_for_sets or isinstance(rc, RestrictedPag):
            raise
        report = Report({"identifiable": None}, [f"Identifiability is not decided: {refusal}"])
    result, lines = report.values, [*marks, *report.lines]
    effects = None
    if has_data and report.bars_estimates:
        result |= {"effects": [], "bounds": None, "notes": []}
        lines += ["", "So there is no estimate."]
    elif has_data:
        source = sample.arguments(problem, rc.graph.nodes, problem.renaming)
        if isinstance(rc, RestrictedPag):
            effects = rc.possible_effects(question.x, question.y, **source, adjust=report.adjust)
        else:
            effects = _estimate(rc, question, source, method=method, adjust=report.adjust)
        result |= {"effects": _value(effects), "bounds": effects.bounds, "notes": effects.notes}
        if plot:
            _plot(effects, plot)
    if problem.as_json:
        say_json({"consistent": True, **result})
    else:
        say(*lines)
        if effects is not None:
            section("Possible effects, with 95% intervals", str(effects).split("\n"))
            if isinstance(effects.values[0], float):
                say("", "Bounds: {:.4g} to {:.4g}".format(*effects.bounds))
                if result["identifiable"] and effects.bounds[0] != effects.bounds[1]:
                    say(_ONE_EFFECT)
    return NO if result.get("adjusts") is False or (has_data and effects is None) else YES


def _question(
    problem: Problem, find: NodeFinder, **typed: Sequence[str]
) -> tuple[Question, list[str]]:
    """Return what was asked, and a line on what the graph file's marks supplied."""
    nodes = {option: split(texts, find) for option, texts in typed.items()}
    taken = []
    for option, flag, mark in (("xs", "x", "exposure"), ("ys", "y", "outcome")):
        if not typed[option]:
            nodes[option] = list(problem.roles.get(mark, ()))
            if not nodes[option]:
                raise click.UsageError(f"Missing option '-{flag}': the graph marks no {mark}.")
            taken.append(f"-{flag} {listing(nodes[option], ',')}")
    z = nodes["zs"] if typed["zs"] else None
    if z is None and not (typed["include"] or typed["exclude"]):
        ends = set(map(find, [*nodes["xs"], *nodes["ys"]]))
        if z := [n for n in problem.roles.get("adjusted", ()) if find(n) not in ends] or None:
            taken.append(f"-z {listing(z, ',')}")
    x, y = (own[0] if len(own) == 1 else own for own in (nodes["xs"], nodes["ys"]))
    marks = [f"From the graph's marks: {' '.join(taken)}", ""] if taken else []
    return Question(x, y, z, nodes["include"], nodes["exclude"]), marks


def _estimate(
    rc: RestrictedClass, question: Question, source: dict[str, Any], **options: Any
) -> PossibleEffects:
    """Read the file once, both for the estimates and to test the graph."""
    from knowdag.formats.data import Covariances, Data

    opened: Data | Covariances
    if source["data"] is not None:
        opened = source["data"] = Data(source["data"], rc.graph, source["categorical"])
    else:
        opened = source["covariance"] = Covariances(source["covariance"], rc.graph)
    effects = rc.possible_effects(question.x, question.y, **source, **options)
    ends = node_numbers(problem_of(rc).numbered, [*effects.treatments, *effects.outcomes])
    size, drop = source["sample_size"], source["drop_incomplete"]
    if note := rejection_note(rc.graph, opened, size, ends, drop_incomplete=drop):
        warn(note)
    return effects


def _plot(effects: PossibleEffects, path: str) -> None:
    from knowdag.drawing.figures import fonts_for, new_figure, save_figure

    figure = new_figure(path, *plot_size(effects))
    axes = effects.plot(figure.subplots())
    texts = [axes.xaxis.label, *axes.get_yticklabels()]
    fonts = fonts_for(text.get_text() for text in texts)
    for text in texts:
        text.set_fontfamily(fonts)
    save_figure(figure, path)


def _value(effects: PossibleEffects) -> list[dict[str, Any]]:
    return [
        record
        | {key: node_value(record[key]) for key in ("treatment", "outcome")}
        | {"adjustment_set": nodes_value(record["adjustment_set"])}
        | {"edges": tuples_value(record["edges"])}
        for record in records(effects)
    ]
