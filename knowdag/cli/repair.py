"""The command repair."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import Any

import click

from knowdag.cli.output import YES, conflict_value, say, say_json, tuples_value
from knowdag.cli.problem import Problem, takes_problem
from knowdag.engine.graph_repair import GraphRepair, repair_graph
from knowdag.engine.repair.knowledge import Repair
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.graph_files import write_graph
from knowdag.formats.json_format import graph_value, statement_value
from knowdag.formats.knowledge_files import write_knowledge


@click.command()
@click.option(
    "--fix-graph", is_flag=True, help="Also change the graph's arrowheads, as little as possible."
)
@click.option("--certain", is_flag=True, help="Take every statement as certain.")
@click.option(
    "--alternatives",
    type=click.IntRange(0, 10**6),
    default=0,
    metavar="N",
    help="Also show the next cheapest repairs.",
)
@click.option("-o", "--output", metavar="FILE", help="Save the repaired class as JSON.")
@click.option("--graph-out", metavar="FILE", help="Write the repaired graph.")
@click.option("--knowledge-out", metavar="FILE", help="Write the statements that were kept.")
@takes_problem
def repair(
    problem: Problem,
    fix_graph: bool,
    certain: bool,
    alternatives: int,
    output: str | None,
    graph_out: str | None,
    knowledge_out: str | None,
) -> int:
    """Drop the least weight of knowledge so that the rest holds."""
    graph, knowledge = problem.read()
    if certain:
        knowledge = [statement.certain() for statement in knowledge]
    changed = None
    if fix_graph:
        changed = repair_graph(graph, knowledge, backend=problem.backend, timeout=problem.timeout)
        graph = changed.graph
    # The timeout is for the search, which has a best answer so far, and not for the rest.
    repairs = (
        replace(problem, timeout=None).restrict(graph, knowledge).repairs(timeout=problem.timeout)
    )
    best = changed.knowledge if changed else next(repairs)
    candidates = (
        islice(repairs, alternatives + bool(changed)) if alternatives and best.optimal else ()
    )
    others = [other for other in candidates if other.dropped != best.dropped][:alternatives]
    if output:
        best.restricted.save(output)
    if graph_out:
        write_graph(graph, graph_out)
    if knowledge_out:
        write_knowledge(best.restricted.knowledge, knowledge_out)
    if problem.as_json:
        say_json(
            _repair_value(best)
            | {"graph": graph_value(graph), "graph_changes": changed and _changes_value(changed)}
            | {"alternatives": list(map(_repair_value, others))}
        )
        return YES
    say(changed or best)
    for other in others:
        say("", f"Or drop, at weight {other.cost:g}: {'; '.join(map(str, other.dropped))}")
    return YES


def _repair_value(repair: Repair[RestrictedClass]) -> dict[str, Any]:
    pairs = zip(repair.dropped, repair.conflicts, strict=True)
    return {
        "cost": repair.cost,
        "optimal": repair.optimal,
        "dropped": [statement_value(s) | {"conflict": c and conflict_value(c)} for s, c in pairs],
        "kept": list(map(statement_value, repair.restricted.knowledge)),
    }


def _changes_value(repair: GraphRepair) -> dict[str, Any]:
    kinds = ("added_v_structures", "removed_v_structures", "lost_arrowheads", "new_arrowheads")
    changes = {kind: tuples_value(getattr(repair, kind)) for kind in kinds}
    return {"cost": repair.cost, "optimal": repair.optimal, **changes}
