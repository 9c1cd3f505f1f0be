"""The class that every question is a method of."""

from __future__ import annotations

from typing import Any

from knowdag.engine.base import Knowledge
from knowdag.engine.exchange import ExchangeQueries
from knowdag.engine.ida import IdaQueries
from knowdag.engine.logic import LogicQueries
from knowdag.engine.repair import RepairQueries
from knowdag.formats import json_format
from knowdag.formats.files import FilePath, file_name, read_text
from knowdag.polytime.budget import DEFAULT_BUDGET


class RestrictedClass(LogicQueries, IdaQueries, RepairQueries, ExchangeQueries):
    """The DAGs of a graph that satisfy some knowledge. Immutable; ``restrict`` makes one."""


def restrict(
    graph: Any,
    knowledge: Knowledge = (),
    *,
    backend: str = "auto",
    timeout: float | None = None,
    budget: int = DEFAULT_BUDGET,
) -> RestrictedClass:
    """Return the class of the graph's DAGs that satisfy the knowledge.

    The graph stands for the DAGs that keep its skeleton, directed edges and v-structures; if
    there are none, this raises ``InvalidGraph``. ``backend`` is auto, polytime, sat or asp.
    ``timeout`` limits each query's solving and counting, in seconds; ``budget`` limits the
    steps of counting.

    >>> from knowdag import parse_graph
    >>> rc = restrict(parse_graph("smoking -- bronchitis -- dyspnea"), "smoking ~> dyspnea")
    >>> rc.mpdag()
    <Graph smoking -> bronchitis; bronchitis -> dyspnea>
    """
    return RestrictedClass(graph, knowledge, backend=backend, timeout=timeout, budget=budget)


def load(
    path: FilePath,
    *,
    backend: str = "auto",
    timeout: float | None = None,
    budget: int = DEFAULT_BUDGET,
) -> RestrictedClass:
    """Read a class that ``RestrictedClass.save`` wrote."""
    graph, knowledge = json_format.read(read_text(path), file_name(path))
    return RestrictedClass(graph, knowledge, backend=backend, timeout=timeout, budget=budget)
