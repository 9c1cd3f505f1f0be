"""Arguments that are one node or several."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from knowdag.model.errors import InvalidInput
from knowdag.model.names import quote
from knowdag.model.numbered import Numbered
from knowdag.model.ordered import in_fixed_order

Nodes = Any
"""One node, or a list or set of nodes."""


def is_collection(graph: Numbered, nodes: Nodes) -> bool:
    """A tuple or frozenset is a collection unless it is itself a node."""
    if isinstance(nodes, (tuple, frozenset)):
        try:
            return nodes not in graph.index
        except TypeError:
            return True
    return isinstance(nodes, Iterable) and not isinstance(nodes, (str, bytes))


def node_numbers(graph: Numbered, nodes: Nodes) -> list[int]:
    """Number one node or several. None is no node, unless the graph has one of that name."""
    if nodes is None and None not in graph.index:
        return []
    return list(map(graph.find, in_fixed_order(nodes) if is_collection(graph, nodes) else [nodes]))


def disjoint_sets(graph: Numbered, **roles: Nodes) -> list[list[int]]:
    """Number the nodes of each role, and refuse a node that is given twice."""
    sets = [node_numbers(graph, nodes) for nodes in roles.values()]
    role_of: dict[int, str] = {}
    for role, nodes in zip(roles, sets, strict=True):
        for node in nodes:
            if node in role_of:
                name = quote(graph.names[node])
                is_frame = any(hasattr(roles[own], "columns") for own in (role_of[node], role))
                hint = "; a data frame stands where nodes belong" if is_frame else ""
                raise InvalidInput(f"{name} is given twice, as {role_of[node]} and as {role}{hint}")
            role_of[node] = role
    return sets
