"""The commands decompose, ask and equivalent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from knowdag.cli.options import save_option
from knowdag.cli.output import (
    NO,
    YES,
    paragraph,
    say,
    say_json,
    section,
    tuples_value,
)
from knowdag.cli.pags import decompose_pag
from knowdag.cli.paths import INPUT_FILE
from knowdag.cli.problem import Problem, takes_problem, typed
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass
from knowdag.engine.structure import residual_if_any
from knowdag.formats.independence import Independence, parse_independence
from knowdag.formats.json_format import graph_value, statement_value
from knowdag.model.conflict import with_origin
from knowdag.model.names import quote
from knowdag.model.solver import all_of
from knowdag.model.wording import plural


@click.command()
@click.option("--pairwise", is_flag=True, help="Also restate the class in pairwise statements.")
@save_option
@takes_problem
def decompose(problem: Problem, pairwise: bool, output: str | None) -> int:
    """Give the MPDAG, and the residual clauses that it cannot show.

    For a PAG, give the essential graph: the marks that all the remaining MAGs share.
    """
    rc = problem.restricted_any()
    if isinstance(rc, RestrictedPag):
        if pairwise:
            raise click.UsageError("--pairwise restates a class of DAGs, and the graph is a PAG")
        return decompose_pag(rc, output, problem.as_json)
    mpdag, residual = rc.mpdag(), residual_if_any(problem_of(rc))
    from_data = problem.restrict(rc.graph, ()).mpdag().directed
    forced = [arc for arc in mpdag.directed if arc not in from_data]
    restated = rc.pairwise() if pairwise else None
    if output:
        rc.save(output)
    if problem.as_json:
        result = {
            "consistent": True,
            "mpdag": graph_value(mpdag),
            "forced": tuples_value(forced),
            "residual": None if residual is None else list(map(str, residual)),
            "fully_informative": residual == (),
        }
        if restated is not None:
            minimal = list(map(str, restated.minimal))
            result["pairwise"] = {"minimal": minimal, "complete": restated.is_complete}
        say_json(result)
        return YES
    left_open = len(forced) + len(mpdag.undirected)
    say(f"The knowledge directs {len(forced):,} of {plural(left_open, 'open edge')}.")
    for title, mark, edges in (
        ("Directed by the data", "->", from_data),
        ("Directed by the knowledge", "->", forced),
        ("Still open", "--", mpdag.undirected),
    ):
        section(title, (f"{quote(a)} {mark} {quote(b)}" for a, b in edges))
    section("Residual clauses, which no graph can show", residual or ())
    if residual is None:
        say(
            "",
            "The MPDAG is not fully informative: the Boolean formulas rule out some of its DAGs.",
        )
    elif not residual:
        say("", "The MPDAG is fully informative: every one of its DAGs satisfies the knowledge.")
    if restated is not None:
        section("As pairwise statements", restated.minimal)
        section("What pairwise statements cannot say", restated.unexpressed)
    return YES


@click.command()
@click.option(
    "-q",
    "--question",
    "questions",
    multiple=True,
    required=True,
    metavar="STATEMENT",
    help="What to ask. Several must hold together.",
)
@click.option(
    "--possible", is_flag=True, help="Exit with 0 if it holds in some DAG, not only in all."
)
@takes_problem
def ask(problem: Problem, questions: Sequence[str], possible: bool) -> int:
    """Say if a statement holds in all DAGs (or MAGs), some or none, and why.

    A question may also be a separation, such as 'A _||_ B | C'.
    """
    rc: Any = problem.restricted_any()
    member = "MAG" if isinstance(rc, RestrictedPag) else "DAG"
    separations = [found for text in questions if (found := parse_independence(text))]
    if separations and len(separations) < len(questions):
        raise click.UsageError("ask about separations and about statements in separate calls")
    if separations:
        return _ask_separated(rc, separations, problem.as_json)
    asked = typed(questions)
    if not asked:
        raise click.UsageError("the question is empty")
    problem_of(rc).question(asked)
    problem_of(rc).require_consistent()
    question = all_of([statement.weighted(1) for statement in asked])
    against, example = rc.counterexample(question), rc.counterexample(~question)
    entailed, allowed = against is None, example is not None
    because = None if allowed and not entailed else rc.why(question if entailed else ~question)
    if problem.as_json:
        say_json(
            {
                "consistent": True,
                "entailed": entailed,
                "possible": allowed,
                "because": None if because is None else list(map(statement_value, because)),
                "example": example and graph_value(example),
                "counterexample": against and graph_value(against),
            }
        )
    elif against and example:
        say(f"Not always: {question} holds in some {member}s only.")
        section("It holds in", paragraph(example))
        section("It fails in", paragraph(against))
    else:
        say(
            f"Yes: {question} holds in every {member}."
            if entailed
            else f"No: {question} holds in no {member}."
        )
        section("Because of", list(map(with_origin, because or ())) or ["the graph alone"])
    return YES if entailed or (possible and allowed) else NO


def _ask_separated(rc: RestrictedClass, questions: Sequence[Independence], as_json: bool) -> int:
    """All members of a class have the same separations, so the knowledge plays no part."""
    answers = [rc.graph.is_separated(*question) for question in questions]
    if as_json:
        say_json({"entailed": all(answers), "possible": all(answers), "separated": answers})
    else:
        for question, holds in zip(questions, answers, strict=True):
            say(f"Yes: {question}." if holds else f"No: not {question}; an open path joins them.")
    return YES if all(answers) else NO


@click.command()
@click.option(
    "--other",
    "other_files",
    type=INPUT_FILE,
    multiple=True,
    metavar="FILE",
    help="A file of the knowledge to compare with.",
)
@click.option(
    "-K",
    "other_statements",
    multiple=True,
    metavar="STATEMENT",
    help="A statement of the knowledge to compare with.",
)
@takes_problem
def equivalent(
    problem: Problem, other_files: Sequence[str], other_statements: Sequence[str]
) -> int:
    """Say whether two sets of knowledge leave the same DAGs (or MAGs).

    Give the second set with --other or -K, or give just two knowledge files.
    """
    if not other_files and not other_statements:
        if len(problem.knowledge_files) != 2 or problem.statements:
            raise click.UsageError("give two knowledge files, or the second set with --other or -K")
        other_files = problem.knowledge_files[1:]
        problem = replace(problem, knowledge_files=problem.knowledge_files[:1])
    first = problem.restricted_any()
    other = [
        *problem.read_files(other_files, first.graph),
        *problem.read_typed(other_statements, first.graph),
    ]
    second = problem.restrict(first.graph, other)
    only_first = first.counterexample(second.knowledge)
    only_second = second.counterexample(first.knowledge)
    same = only_first is None and only_second is None
    if problem.as_json:
        say_json(
            {
                "equivalent": same,
                "only_first": only_first and graph_value(only_first),
                "only_second": only_second and graph_value(only_second),
            }
        )
    elif same:
        say("Equivalent." if first.is_consistent() else "Equivalent: both are inconsistent.")
    else:
        say("Not equivalent.")
        section("Only the first set allows", paragraph(only_first) if only_first else ())
        section("Only the second set allows", paragraph(only_second) if only_second else ())
    return YES if same else NO
