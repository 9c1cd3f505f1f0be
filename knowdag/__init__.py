"""Reasoning with causal background knowledge. Only the names in ``__all__`` are public."""

from knowdag import old_pickles
from knowdag.drawing.canvas import Drawing
from knowdag.effects.adjustment import AdjustmentFailure
from knowdag.effects.identification import Identification
from knowdag.effects.results import PossibleEffect, PossibleEffects
from knowdag.engine.graph_repair import GraphRepair, repair_graph
from knowdag.engine.local_tests import local_tests
from knowdag.engine.pag.graph_repair import PagRepair
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.pairwise import Pairwise
from knowdag.engine.pictures import draw
from knowdag.engine.refit import refit
from knowdag.engine.refit_report import Refit, Resistance
from knowdag.engine.repair.knowledge import Repair
from knowdag.engine.restricted import RestrictedClass, load, restrict
from knowdag.fitting.results import LocalTest, LocalTests
from knowdag.formats.graph_files import format_graph, read_graph, read_pag, write_graph
from knowdag.formats.knowledge_files import read_knowledge, write_knowledge
from knowdag.formats.knowledge_text import parse_knowledge
from knowdag.formats.matrix import from_matrix, to_matrix
from knowdag.formats.objects import (
    as_graph,
    as_knowledge,
    as_pag,
    to_causal_learn,
    to_networkx,
    to_pgmpy,
    to_pywhy,
)
from knowdag.formats.text import parse_graph, parse_pag
from knowdag.model import display
from knowdag.model.causal_mpdag import MpdagViolation
from knowdag.model.conflict import Conflict, InconsistentKnowledge
from knowdag.model.errors import (
    InvalidGraph,
    InvalidInput,
    KnowdagError,
    KnowdagWarning,
    LimitExceeded,
    MissingDependency,
    ParseError,
    UnknownNode,
    UnsupportedQuery,
)
from knowdag.model.graph import Graph
from knowdag.model.pag import Pag, project
from knowdag.model.statements import (
    Ancestor,
    And,
    Arrowhead,
    Bidirected,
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
    Unconfounded,
)

__version__ = "0.2.0"
old_pickles.install()
display.painters.append(draw)

__all__ = [
    "AdjustmentFailure",
    "Ancestor",
    "And",
    "Arrowhead",
    "Bidirected",
    "Clause",
    "Conflict",
    "Direct",
    "Drawing",
    "Graph",
    "GraphRepair",
    "Identification",
    "Implies",
    "InconsistentKnowledge",
    "InvalidGraph",
    "InvalidInput",
    "KnowdagError",
    "KnowdagWarning",
    "Leaf",
    "LimitExceeded",
    "LocalTest",
    "LocalTests",
    "MissingDependency",
    "MpdagViolation",
    "Not",
    "NotAncestor",
    "NotDirect",
    "Or",
    "Order",
    "Pag",
    "PagRepair",
    "Pairwise",
    "ParseError",
    "PossibleEffect",
    "PossibleEffects",
    "Refit",
    "Repair",
    "Resistance",
    "RestrictedClass",
    "RestrictedPag",
    "Root",
    "Statement",
    "Tiers",
    "Unconfounded",
    "UnknownNode",
    "UnsupportedQuery",
    "as_graph",
    "as_knowledge",
    "as_pag",
    "draw",
    "format_graph",
    "from_matrix",
    "load",
    "local_tests",
    "parse_graph",
    "parse_knowledge",
    "parse_pag",
    "project",
    "read_graph",
    "read_knowledge",
    "read_pag",
    "refit",
    "repair_graph",
    "restrict",
    "to_causal_learn",
    "to_matrix",
    "to_networkx",
    "to_pgmpy",
    "to_pywhy",
    "write_graph",
    "write_knowledge",
]
