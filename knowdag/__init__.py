"""Reasoning with causal background knowledge. Only the names in ``__all__`` are public."""

from knowdag.formats.text import parse_graph, parse_knowledge
from knowdag.model.causal_mpdag import MpdagViolation
from knowdag.model.conflict import Conflict
from knowdag.model.errors import (
    InconsistentKnowledge,
    InvalidGraph,
    InvalidInput,
    KnowdagError,
    LimitExceeded,
    MissingDependency,
    ParseError,
    UnknownNode,
    UnsupportedQuery,
)
from knowdag.model.graph import Graph
from knowdag.model.statements import (
    Ancestor,
    And,
    Clause,
    Direct,
    Implies,
    Leaf,
    Not,
    NotAncestor,
    NotDirect,
    Or,
    Order,
    Root,
    Statement,
    Tiers,
)

__all__ = [
    "Ancestor",
    "And",
    "Clause",
    "Conflict",
    "Direct",
    "Graph",
    "Implies",
    "InconsistentKnowledge",
    "InvalidGraph",
    "InvalidInput",
    "KnowdagError",
    "Leaf",
    "LimitExceeded",
    "MissingDependency",
    "MpdagViolation",
    "Not",
    "NotAncestor",
    "NotDirect",
    "Or",
    "Order",
    "ParseError",
    "Root",
    "Statement",
    "Tiers",
    "UnknownNode",
    "UnsupportedQuery",
    "parse_graph",
    "parse_knowledge",
]
