"""The command repair."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from knowdag.cli.options import output_option, save_option
from knowdag.cli.output import YES, conflict_value, say, say_json, tuples_value
from knowdag.cli.problem import Problem, takes_problem
from knowdag.engine import pictures
from knowdag.engine.graph_repair import GraphRepair, repair_graph
from knowdag.engine.pag.graph_repair import PagRepair
from knowdag.engine.repair.knowledge import Repair, repairs
from knowdag.formats.graph_files import write_graph
from knowdag.formats.json_format import graph_value, node_value, statement_value
from knowdag.formats.knowledge_files import write_knowledge
from knowdag.model.deadline import TimedOut
from knowdag.model.errors import warn


@click.command()
@click.option(
    "--fix-graph", is_flag=True, help="Also change the graph's arrowheads, as little as possible."
)
@click.option("--certain", is_flag=True, help="Take every statement as certain.")
@click.option(
    "--split", is_flag=True, help="Let tiers, order, root, leaf and 'and' give way piece by piece."
)
@click.option(
    "--alternatives",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Also show the next cheapest repairs.",
)
@save_option
@output_option("--graph-out", help="Write the repaired graph.")
@output_option("--knowledge-out", help="Write the statements that were kept.")
@output_option("--draw", help="Picture what changed.")
@takes_problem
def repair(
    problem: Problem,
    fix_graph: bool,
    certain: bool,
    split: bool,
    alternatives: int,
    output: str | None,
    graph_out: str | None,
    knowledge_out: str | None,
    draw: str | None,
) -> int:
    """Drop the least weight of knowledge so that the rest holds."""
    graph, knowledge = problem.read_any(clashes=True)
    if certain:
        knowledge = [statement.certain() for statement in knowledge]
    changed: GraphRepair | PagRepair | None = None
    if fix_graph:
        changed = repair_graph(
            graph, knowledge, backend=problem.backend, timeout=problem.timeout, split=split
        )
        graph = changed.graph
    # The timeout is for the search, which has a best answer so far, and not for the rest.
    untimed = replace(problem, timeout=None).restrict(graph, knowledge)
    found = iter(()) if changed and not alternatives else repairs(untimed, problem.timeout, split)
    best: Repair[Any] = changed.knowledge if changed else next(found)
    others = _alternatives(found, best, alternatives)
    if output:
        best.restricted.save(output)
    if graph_out:
        write_graph(graph, graph_out)
    if knowledge_out:
        write_knowledge(best.restricted.knowledge, knowledge_out)
    if draw:
        pictures.draw(changed or best, draw)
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


def _alternatives(found: Iterator[Repair[Any]], best: Repair[Any], most: int) -> list[Repair[Any]]:
    """Take the next repairs. If time runs out, the best one is still worth having."""
    others: list[Repair[Any]] = []
    try:
        while best.optimal and len(others) < most and (other := next(found, None)):
            others += [other] * (other.dropped != best.dropped)
    except TimedOut:
        warn("time ran out, so there may be more alternatives")
    return others


def _repair_value(repair: Repair[Any]) -> dict[str, Any]:
    pairs = zip(repair.dropped, repair.conflicts, strict=True)
    return {
        "cost": repair.cost,
        "optimal": repair.optimal,
        "dropped": [statement_value(s) | {"conflict": c and conflict_value(c)} for s, c in pairs],
        "kept": list(map(statement_value, repair.restricted.knowledge)),
    }


def _changes_value(repair: GraphRepair | PagRepair) -> dict[str, Any]:
    if isinstance(repair, PagRepair):
        marks = [[node_value(a), node_value(b), *turn] for a, b, *turn in repair.changes]
        final = graph_value(repair.restricted.essential())
        return {"cost": repair.cost, "optimal": repair.optimal, "marks": marks, "essential": final}
    kinds = ("added_v_structures", "removed_v_structures", "lost_arrowheads", "new_arrowheads")
    changes = {kind: tuples_value(getattr(repair, kind)) for kind in kinds}
    final = graph_value(repair.restricted.mpdag())
    return {"cost": repair.cost, "optimal": repair.optimal, **changes, "mpdag": final}
