"""The command check."""

from __future__ import annotations

import click

from knowdag.cli.output import (
    NO,
    YES,
    conflict_value,
    paragraph,
    plural,
    say,
    say_json,
    section,
)
from knowdag.cli.problem import Problem, takes_problem
from knowdag.formats.json_format import graph_value, statement_value
from knowdag.model.conflict import with_origin


@click.command()
@click.option("--all", "all_conflicts", is_flag=True, help="List every minimal conflict.")
@click.option("--redundant", is_flag=True, help="Also list the statements that the others entail.")
@takes_problem
def check(problem: Problem, all_conflicts: bool, redundant: bool) -> int:
    """Say whether the knowledge can hold, with a DAG or a conflict."""
    rc = problem.restricted()
    if all_conflicts and (first := rc.conflict()) is not None:
        if problem.as_json:
            every = [conflict_value(conflict) for conflict in rc.conflicts()]
            say_json({"consistent": False, "conflict": conflict_value(first), "conflicts": every})
        else:
            say("Inconsistent.")
            for conflict in rc.conflicts():
                say("", conflict)
        return NO
    witness = rc.witness()
    spare = rc.redundant() if redundant else ()
    if problem.as_json:
        extra = {"redundant": list(map(statement_value, spare))} if redundant else {}
        say_json({"consistent": True, "witness": graph_value(witness), **extra})
    else:
        sizes = plural(len(rc.knowledge), "statement"), plural(len(rc.graph.nodes), "node")
        say("Consistent: {} on {}.".format(*sizes))
        section("One DAG in which it all holds", paragraph(witness))
        section("Entailed by the other statements", map(with_origin, spare))
    return YES
