"""A wrong answer, as a file that can be run again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.checking import FUNCTION, PROGRAM
from knowdag.crosscheck.queries import SINGLE_QUERIES
from knowdag.crosscheck.steps import ACTIONS, Step
from knowdag.formats import json_format
from knowdag.formats.files import read_text
from knowdag.model.errors import ParseError
from knowdag.model.pag import numbered_any, require_valid
from knowdag.model.saving import FilePath, file_name, write_whole
from knowdag.model.statements import Statement

_ROLES = ("treatments", "outcomes", "covariates")


@dataclass(frozen=True)
class Failure:
    """``solver`` (a back end, "function" or "program") answered ``query`` wrongly on ``case``."""

    case: Case
    query: str
    solver: str
    reason: str

    def __str__(self) -> str:
        who = f"The {self.solver}" + ("" if self.solver in (FUNCTION, PROGRAM) else " back end")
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
                **({"steps": list(map(_step_value, case.steps))} if case.steps else {}),
            },
        )


def _step_value(step: Step) -> list[Any]:
    return [*step[:-1], None if step.statement is None else str(step.statement)]


def read_failure(path: FilePath) -> tuple[Case, str, str]:
    """Return the case, the query and the solver of a saved failure."""
    text, file = read_text(path), file_name(path)
    graph, knowledge = json_format.read(text, file)
    fields = json_format.parse_json(text, file).get("failure")
    malformed = ParseError("this is not a failure that crosscheck saved", file)
    if not isinstance(fields, dict):
        raise malformed

    def statement(text: Any) -> Statement | None:
        return None if text is None else json_format.read_statement(text, graph, file)

    steps = []
    for value in json_format.list_field(fields, "steps", file):
        match value:
            case [str(action), int(back), str(query), int(checks), added] if (
                query in SINGLE_QUERIES if action in ("ask", "interrupt") else action in ACTIONS
            ) and (action == "add") == (added is not None):
                steps.append(Step(action, back, query, checks, statement(added)))
            case _:
                raise malformed
    roles = (json_format.list_field(fields, role, file) for role in _ROLES)
    xs, ys, zs = (tuple(graph.nodes[numbered_any(graph).find(n)] for n in nodes) for nodes in roles)
    require_valid(graph)
    case = Case(graph, knowledge, statement(fields.get("question")), xs, ys, zs, tuple(steps))
    return case, str(fields.get("query")), str(fields.get("solver"))
