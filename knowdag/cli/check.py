"""The command check."""

from __future__ import annotations

from collections.abc import Sequence

import click

from knowdag.cli import advice
from knowdag.cli.output import NO, YES, conflict_value, paragraph, say, say_json, section
from knowdag.cli.paths import INPUT_FILE
from knowdag.cli.problem import AnyClass, Problem, takes_problem
from knowdag.formats.json_format import graph_value, statement_value
from knowdag.model import deadline
from knowdag.model.conflict import Conflict, with_origin
from knowdag.model.errors import InvalidGraph, warn
from knowdag.model.graph import Graph
from knowdag.model.pag import Pag
from knowdag.model.statements import Statement
from knowdag.model.wording import plural


@click.command()
@click.option("--all", "all_conflicts", is_flag=True, help="List every minimal conflict.")
@click.option("--redundant", is_flag=True, help="Also list the statements that the others entail.")
@click.option(
    "--data", type=INPUT_FILE, metavar="FILE", help="The data to name in the suggested commands."
)
@takes_problem
def check(problem: Problem, all_conflicts: bool, redundant: bool, data: str | None) -> int:
    """Say whether the knowledge can hold: with a DAG, or with all that offends and the ways out."""
    graph, knowledge = problem.read_any(clashes=True)
    try:
        rc = problem.restrict(graph, knowledge)
    except InvalidGraph as error:
        found = _offences(problem, graph, knowledge)
        ways = advice.ways_out(problem, graph, knowledge, data, is_valid=False)
        rows = [error.args[0], *advice.offences_text(found), *advice.ways_text(ways)]
        error.args = ("\n".join(rows),)
        raise
    if (conflict := rc.conflict()) is None:
        return _consistent(problem, rc, redundant)
    if problem.as_json:
        say_json(_inconsistent_value(problem, rc, conflict, all_conflicts, data))
        return NO
    say("Inconsistent." if all_conflicts else f"Inconsistent. {conflict}")
    for other in rc.conflicts() if all_conflicts else ():
        say("", other)
    say(*advice.offences_text(_offences(problem, graph, knowledge)))
    say(*advice.ways_text(advice.ways_out(problem, graph, knowledge, data, is_valid=True)))
    return NO


def _inconsistent_value(
    problem: Problem, rc: AnyClass, first: Conflict, all_conflicts: bool, data: str | None
) -> dict[str, object]:
    value: dict[str, object] = {"consistent": False, "conflict": conflict_value(first)}
    if all_conflicts:
        value["conflicts"] = [conflict_value(conflict) for conflict in rc.conflicts()]
    if isinstance(rc.graph, Graph):
        value["offences"] = advice.offences_value(_offences(problem, rc.graph, rc.knowledge))
    ways = advice.ways_out(problem, rc.graph, rc.knowledge, data, is_valid=True)
    return value | {"commands": advice.ways_value(ways)}


def _offences(
    problem: Problem, graph: Graph | Pag, knowledge: Sequence[Statement]
) -> list[advice.Offence]:
    if isinstance(graph, Pag):
        return []  # Its conflict names them.
    try:
        with deadline.running(problem.timeout):
            return advice.offences(graph, knowledge)
    except deadline.TimedOut:
        warn("time ran out before the arrows that defy the knowledge were listed")
        return []


def _consistent(problem: Problem, rc: AnyClass, redundant: bool) -> int:
    witness = rc.witness()
    spare = rc.redundant() if redundant else ()
    if problem.as_json:
        extra = {"redundant": list(map(statement_value, spare))} if redundant else {}
        say_json({"consistent": True, "witness": graph_value(witness), **extra})
    else:
        sizes = plural(len(rc.knowledge), "statement"), plural(len(rc.graph.nodes), "node")
        say("Consistent: {} on {}.".format(*sizes))
        kind = "MAG" if isinstance(witness, Pag) else "DAG"
        section(f"One {kind} in which it all holds", paragraph(witness))
        section("Entailed by the other statements", map(with_origin, spare))
    return YES
