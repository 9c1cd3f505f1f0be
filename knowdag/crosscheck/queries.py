"""Every single query that the harness can judge on a class of DAGs."""

from __future__ import annotations

from knowdag.crosscheck.adjustment_queries import ADJUSTMENT_QUERIES
from knowdag.crosscheck.effect_queries import EFFECT_QUERIES
from knowdag.crosscheck.logic_queries import LOGIC_QUERIES
from knowdag.crosscheck.repair_queries import REPAIR_QUERIES
from knowdag.crosscheck.share_queries import SHARE_QUERIES
from knowdag.crosscheck.structure_queries import STRUCTURE_QUERIES

SINGLE_QUERIES = (
    LOGIC_QUERIES
    | STRUCTURE_QUERIES
    | SHARE_QUERIES
    | EFFECT_QUERIES
    | ADJUSTMENT_QUERIES
    | REPAIR_QUERIES
)
