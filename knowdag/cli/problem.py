"""The arguments that most commands share: a graph, knowledge, and how to read and solve them."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import click

from knowdag.cli.output import NO, conflict_value, say, say_json
from knowdag.engine.problem import BACKENDS
from knowdag.engine.restricted import RestrictedClass, restrict
from knowdag.formats.graph_files import GRAPH_FORMATS, read_problem
from knowdag.formats.knowledge_files import read_knowledge
from knowdag.formats.matrix import CONVENTIONS
from knowdag.formats.required import MEANINGS
from knowdag.formats.text import parse_knowledge
from knowdag.model.conflict import InconsistentKnowledge
from knowdag.model.graph import Graph
from knowdag.model.statements import Statement, located
from knowdag.polytime.enumeration.budget import DEFAULT_BUDGET

Decorator = Callable[[Callable[..., Any]], Any]
SECONDS = click.FloatRange(0, min_open=True)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

_OPTIONS: list[Decorator] = [
    click.argument("graph_file", metavar="GRAPH"),
    click.argument("knowledge_files", metavar="[KNOWLEDGE_FILE]...", nargs=-1),
    click.option(
        "-k",
        "statements",
        multiple=True,
        metavar="STATEMENT",
        help="Knowledge, such as 'X ~> Y'. Repeatable.",
    ),
    click.option("--cpdag", is_flag=True, help="Use the graph's whole Markov class."),
    click.option(
        "--whitelist", multiple=True, metavar="FILE", help="A two-column list of required edges."
    ),
    click.option(
        "--blacklist", multiple=True, metavar="FILE", help="A two-column list of forbidden edges."
    ),
    click.option(
        "--required",
        type=click.Choice(MEANINGS),
        default="exists",
        help="What other tools' required edges mean. [default: exists]",
    ),
    click.option(
        "--format", type=click.Choice(GRAPH_FORMATS), help="The graph's format, if detection fails."
    ),
    click.option(
        "--matrix", type=click.Choice(list(CONVENTIONS)), help="How a matrix stores A -> B."
    ),
    click.option("--encoding", metavar="NAME", help="The files' encoding, if not Unicode."),
    click.option("--backend", type=click.Choice(BACKENDS), default="auto", help="The solver."),
    click.option(
        "--timeout", type=SECONDS, metavar="SECONDS", help="Give up on a query after this long."
    ),
    click.option(
        "--budget",
        type=click.IntRange(1),
        default=DEFAULT_BUDGET,
        metavar="STEPS",
        help="The most work that counting may do.",
    ),
    json_option,
]


@dataclass(frozen=True)
class Problem:
    """The shared arguments, as they were typed."""

    graph_file: str
    knowledge_files: Sequence[str]
    statements: Sequence[str]
    cpdag: bool
    whitelist: Sequence[str]
    blacklist: Sequence[str]
    required: str
    format: str | None
    matrix: str | None
    encoding: str | None
    backend: str
    timeout: float | None
    budget: int
    as_json: bool

    def read(self) -> tuple[Graph, list[Statement]]:
        """Read the graph and all the knowledge. A saved class brings its own."""
        graph, saved = read_problem(self.graph_file, self.format, self.matrix, None, self.encoding)
        knowledge = [
            *saved,
            *self.read_files(self.knowledge_files, graph),
            *self.read_files(self.whitelist, graph, "whitelist"),
            *self.read_files(self.blacklist, graph, "blacklist"),
            *typed(self.statements),
        ]
        return graph.cpdag() if self.cpdag else graph, knowledge

    def read_files(
        self, paths: Sequence[str], graph: Graph, format: str | None = None
    ) -> list[Statement]:
        """Read knowledge files."""
        read = functools.partial(read_knowledge, required=self.required, encoding=self.encoding)
        return [statement for path in paths for statement in read(path, graph, format=format)]

    def restrict(self, graph: Graph, knowledge: Sequence[Statement]) -> RestrictedClass:
        """Make a class with the chosen solver and limits."""
        return restrict(
            graph, knowledge, backend=self.backend, timeout=self.timeout, budget=self.budget
        )

    def restricted(self) -> RestrictedClass:
        """Read everything, and make the class."""
        return self.restrict(*self.read())


def typed(texts: Sequence[str]) -> list[Statement]:
    """Parse statements from the command line, which have no line worth naming."""
    return [located(statement, None) for text in texts for statement in parse_knowledge(text)]


def takes_problem(command: Callable[..., int]) -> Callable[..., int]:
    """Add the shared options to a command, which gets them as its first argument."""

    @functools.wraps(command)
    def run(**options: Any) -> int:
        problem = Problem(**{field.name: options.pop(field.name) for field in fields(Problem)})
        try:
            return command(problem, **options)
        except InconsistentKnowledge as error:
            if problem.as_json:
                say_json({"consistent": False, "conflict": conflict_value(error.conflict)})
            else:
                say(f"Inconsistent. {error.conflict}")
            return NO

    for option in reversed(_OPTIONS):
        run = option(run)
    return run
