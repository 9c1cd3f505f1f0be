"""A wrong answer, as a file that can be run again."""

from __future__ import annotations

from dataclasses import dataclass

from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.checking import FUNCTION, QUERIES, Examiner, Function
from knowdag.formats import json_format
from knowdag.formats.files import read_text
from knowdag.model.errors import InvalidInput, ParseError
from knowdag.model.graph import numbered
from knowdag.model.saving import FilePath, file_name, write_whole

_ROLES = ("treatments", "outcomes", "covariates")


@dataclass(frozen=True)
class Failure:
    """``solver`` (a back end, or "function") answered ``query`` wrongly on ``case``."""

    case: Case
    query: str
    solver: str
    reason: str

    def __str__(self) -> str:
        who = "The function" if self.solver == FUNCTION else f"The {self.solver} back end"
        rows = [*str(self.case).split("\n"), *self.reason.split("\n")]
        return "\n  ".join([f"{who} is wrong on the query {self.query}:", *rows])

    def save(self, path: FilePath) -> None:
        """Write a saved class, which every command reads, with what ``replay`` needs."""
        write_whole(path, self._json())

    def _json(self) -> str:
        case = self.case
        return json_format.document(
            case.graph,
            knowledge=[{"text": str(statement)} for statement in case.knowledge],
            failure={
                "query": self.query,
                "solver": self.solver,
                "reason": self.reason,
                "question": None if case.question is None else str(case.question),
                **{role: list(map(json_format.node_value, getattr(case, role))) for role in _ROLES},
            },
        )


def replay(path: FilePath, function: Function | None = None) -> Failure | None:
    """Run a saved failure again, and return it if it still fails.

    A file never names code to run, so a failure of your function needs the function again.
    """
    text, file = read_text(path), file_name(path)
    graph, knowledge = json_format.read(text, file)
    fields = json_format.parse_json(text, file).get("failure")
    if not isinstance(fields, dict) or fields.get("query") not in QUERIES:
        raise ParseError("this is not a failure that crosscheck saved", file)
    if function is None and fields.get("solver") == FUNCTION:
        raise InvalidInput(f"{file} is a failure of your own function; give that function too")
    asked = fields.get("question")
    question = None if asked is None else json_format.read_statement(asked, graph, file)
    roles = [json_format.list_field(fields, role, file) for role in _ROLES]
    named = [tuple(graph.nodes[numbered(graph).find(node)] for node in nodes) for nodes in roles]
    graph.extension()
    case = Case(graph, knowledge, question, *named)
    found = Examiner((fields["query"],), function).complaint(case)
    return found and Failure(case, found.query, found.solver, found.reason)
