"""The arguments that most commands share: a graph, knowledge, and how to read and solve them."""

from __future__ import annotations

import csv
import functools
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, overload

import click

from knowdag.cli.options import SECONDS, Decorator, json_option
from knowdag.cli.output import NO, conflict_value, say, say_json
from knowdag.cli.paths import INPUT_FILE
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.problem import BACKENDS
from knowdag.engine.restricted import RestrictedClass, restrict
from knowdag.formats.conventions import CONVENTIONS
from knowdag.formats.data_files import header
from knowdag.formats.graph_files import GRAPH_FORMATS, Reading, read_any
from knowdag.formats.knowledge_files import read_knowledge
from knowdag.formats.knowledge_text import parse_knowledge
from knowdag.formats.required import MEANINGS
from knowdag.formats.unknown_variables import set_aside
from knowdag.model.conflict import InconsistentKnowledge
from knowdag.model.errors import InvalidInput
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.pag import Pag
from knowdag.model.statements import Statement, located
from knowdag.polytime.enumeration.budget import DEFAULT_BUDGET

AnyClass = RestrictedClass | RestrictedPag
_FILE_ENDING = re.compile(r"\.(?:csv|tsv|txt|dat|tab|xlsx?)$", re.IGNORECASE)
_NEXT_STEP = "`knowdag check`, with the same graph and knowledge, lists the ways out."

_OPTIONS: list[Decorator] = [
    click.argument("knowledge_files", metavar="[KNOWLEDGE_FILE]...", nargs=-1, type=INPUT_FILE),
    click.option(
        "-k",
        "statements",
        multiple=True,
        metavar="STATEMENT",
        help="Knowledge, such as 'X ~> Y'. Repeatable.",
    ),
    click.option("--cpdag", is_flag=True, help="Use the graph's whole Markov class."),
    click.option("--pag", is_flag=True, help="Read the graph as a PAG, even if it has no circle."),
    click.option(
        "--nodes",
        type=INPUT_FILE,
        metavar="NAMES",
        help="Rename the nodes: a,b,c in order, old=new,... or a data file with a header.",
    ),
    click.option(
        "--whitelist",
        multiple=True,
        metavar="FILE",
        type=INPUT_FILE,
        help="A two-column list of required edges.",
    ),
    click.option(
        "--blacklist",
        multiple=True,
        metavar="FILE",
        type=INPUT_FILE,
        help="A two-column list of forbidden edges.",
    ),
    click.option(
        "--prior",
        multiple=True,
        metavar="FILE",
        type=INPUT_FILE,
        help="LiNGAM's prior knowledge matrix.",
    ),
    click.option(
        "--ignore-unknown",
        is_flag=True,
        help="Set aside what is said of variables that the graph lacks.",
    ),
    click.option(
        "--required",
        type=click.Choice(MEANINGS),
        default="exists",
        help="What a required edge means in another tool's file. [default: exists]",
    ),
    click.option(
        "--format", type=click.Choice(GRAPH_FORMATS), help="The graph's format, if detection fails."
    ),
    click.option(
        "--matrix", type=click.Choice(list(CONVENTIONS)), help="How a matrix stores A -> B."
    ),
    click.option("--encoding", metavar="NAME", help="The files' encoding, if not Unicode."),
    click.option(
        "--backend",
        type=click.Choice(BACKENDS),
        default="auto",
        help="The solver for exact reasoning.",
    ),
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
    pag: bool
    nodes: str | None
    whitelist: Sequence[str]
    blacklist: Sequence[str]
    prior: Sequence[str]
    ignore_unknown: bool
    required: str
    format: str | None
    matrix: str | None
    encoding: str | None
    backend: str
    timeout: float | None
    budget: int
    as_json: bool

    def read(self, *, clashes: bool = False) -> tuple[Graph, list[Statement]]:
        """Like ``read_any``, for a command that takes no PAG."""
        graph, knowledge = self.read_any(clashes=clashes)
        if isinstance(graph, Pag):
            context = click.get_current_context()
            command = context.command_path + " --shares" * ("with_shares" in context.params)
            raise InvalidInput(f"{self.graph_file} is a PAG, but {command} works on DAGs only")
        return graph, knowledge

    def read_any(self, *, clashes: bool = False) -> tuple[Graph | Pag, list[Statement]]:
        """Read the graph and all the knowledge. A saved class brings its own.

        With ``clashes``, an ``A <-> B`` among no circles is PC's, and is read as two arcs.
        """
        reading = self._reading(clashes)
        graph = reading.graph
        knowledge = [*reading.knowledge, *self.knowledge_for(graph)]
        if self.cpdag:
            graph = graph.pag() if isinstance(graph, Pag) else graph.cpdag()
        return graph, knowledge

    def knowledge_for(self, graph: Graph | Pag) -> list[Statement]:
        """Read the knowledge of all options and files, but for the graph's own file."""
        return [
            *self.read_files(self.knowledge_files, graph),
            *self.read_files(self.whitelist, graph, "whitelist"),
            *self.read_files(self.blacklist, graph, "blacklist"),
            *self.read_files(self.prior, graph, "lingam"),
            *self.read_typed(self.statements, graph),
        ]

    @property
    def roles(self) -> dict[str, tuple[Node, ...]]:
        """The nodes that a dagitty file marks as exposure, outcome and adjusted."""
        marked = self._reading().roles
        return {role: tuple(marked.get(role, ())) for role in ("exposure", "outcome", "adjusted")}

    @property
    def renaming(self) -> dict[Node, Node]:
        """The new name of each node that ``--nodes`` renamed."""
        return dict(self._reading().renaming)

    def read_files(
        self, paths: Sequence[str], graph: Graph | Pag, format: str | None = None
    ) -> list[Statement]:
        """Read knowledge files."""
        read = functools.partial(
            read_knowledge,
            required=self.required,
            encoding=self.encoding,
            ignore_unknown=self.ignore_unknown,
        )
        return [statement for path in paths for statement in read(path, graph, format=format)]

    def read_typed(self, texts: Sequence[str], graph: Graph | Pag) -> Sequence[Statement]:
        """Read knowledge from the command line."""
        return set_aside(typed(texts), graph.nodes) if self.ignore_unknown else typed(texts)

    @overload
    def restrict(self, graph: Graph, knowledge: Sequence[Statement]) -> RestrictedClass: ...
    @overload
    def restrict(self, graph: Pag, knowledge: Sequence[Statement]) -> RestrictedPag: ...
    def restrict(self, graph: Graph | Pag, knowledge: Sequence[Statement]) -> AnyClass:
        """Make a class with the chosen solver and limits."""
        return restrict(
            graph, knowledge, backend=self.backend, timeout=self.timeout, budget=self.budget
        )

    def restricted(self) -> RestrictedClass:
        """Read everything, and make the class of DAGs."""
        return self.restrict(*self.read())

    def restricted_any(self) -> AnyClass:
        """Read everything, and make the class of DAGs or of MAGs."""
        graph, knowledge = self.read_any()
        return self.restrict(graph, knowledge)

    def _reading(self, clashes: bool | None = None) -> Reading:
        """A pipe can be read only once, and warnings should show once. None takes any reading."""
        if not self._readings or clashes not in (None, *self._readings):
            self._readings[bool(clashes)] = read_any(
                self.graph_file,
                format=self.format,
                matrix=self.matrix,
                nodes=None if self.nodes is None else _names(self.nodes, self.encoding),
                encoding=self.encoding,
                kind="pag" if self.pag else "either",
                clashes=bool(clashes),
            )
        return next(iter(self._readings.values())) if clashes is None else self._readings[clashes]

    @functools.cached_property
    def _readings(self) -> dict[bool, Reading]:
        return {}


def _names(value: str, encoding: str | None) -> list[str] | dict[Node, Node]:
    """Read ``--nodes``."""
    exists = os.path.exists(value) and not os.path.isdir(value)
    if exists or ("," not in value and _FILE_ENDING.search(value)):
        return header(value, encoding)
    [cells] = csv.reader(
        [re.sub(r"\s*[\r\n]\s*", ",", value.strip()) or '""'], skipinitialspace=True
    )
    names = [cell.strip() for cell in cells]
    if not all(names):
        raise click.UsageError("--nodes has an empty name")
    if not any("=" in name for name in names):
        return names
    if not all("=" in name for name in names):
        raise click.UsageError("--nodes mixes old=new with plain names")
    pairs = [name.partition("=") for name in names]
    renaming: dict[Node, Node] = {old.strip(): new.strip() for old, _, new in pairs}
    if len(renaming) < len(pairs) or not all([*renaming, *renaming.values()]):
        raise click.UsageError("--nodes needs each old name once, and a new name for it")
    return renaming


def typed(texts: Sequence[str]) -> list[Statement]:
    """Parse statements from the command line, which have no line worth naming."""
    return [located(statement, None) for text in texts for statement in parse_knowledge(text)]


def takes_problem(command: Callable[..., int], *, needs_graph: bool = True) -> Callable[..., int]:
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
                if click.get_current_context().info_name not in ("check", "repair", "refit"):
                    say("", _NEXT_STEP)
            return NO

    graph = click.argument("graph_file", metavar="GRAPH", type=INPUT_FILE, required=needs_graph)
    for option in reversed([graph, *_OPTIONS]):
        run = option(run)
    return run


takes_problem_or_no_graph = functools.partial(takes_problem, needs_graph=False)
