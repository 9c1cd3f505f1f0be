"""Independent answers and differential testing. Only the names in ``__all__`` are public."""

from knowdag.crosscheck.brute import brute_force_dags
from knowdag.crosscheck.campaign import Report
from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.certificates import is_member
from knowdag.crosscheck.checking import QUERIES
from knowdag.crosscheck.failures import Failure
from knowdag.crosscheck.generators import (
    all_cpdags,
    paper_chordal,
    random_chordal,
    random_cpdag,
    random_dag,
    random_pdag,
)
from knowdag.crosscheck.knowledge import random_knowledge
from knowdag.crosscheck.pags.brute import brute_force_mags
from knowdag.crosscheck.pags.cases import all_pags, random_mag
from knowdag.crosscheck.program import Program
from knowdag.crosscheck.running import replay, run
from knowdag.crosscheck.simulation import Simulation, simulate
from knowdag.crosscheck.strategies import case_strategy, graph_strategy

__all__ = [
    "QUERIES",
    "Case",
    "Failure",
    "Program",
    "Report",
    "Simulation",
    "all_cpdags",
    "all_pags",
    "brute_force_dags",
    "brute_force_mags",
    "case_strategy",
    "graph_strategy",
    "is_member",
    "paper_chordal",
    "random_chordal",
    "random_cpdag",
    "random_dag",
    "random_knowledge",
    "random_mag",
    "random_pdag",
    "replay",
    "run",
    "simulate",
]
