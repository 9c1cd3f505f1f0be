"""Small cases, sent down the paths that only large inputs take, so that brute force can judge."""

import pytest

from knowdag import crosscheck
from knowdag.polytime import critical, peeling
from knowdag.polytime.enumeration import census, clique_orders, tables, unranking

LISTING = ["count", "dags", "dags-by-index"]


@pytest.mark.parametrize(
    ("module", "name", "value", "queries"),
    [
        (census, "_MOST_CLAUSES_COUNTED_DIRECTLY", 0, LISTING),
        (tables, "_MOST_TABLE_ROWS", 2, LISTING),
        (tables, "_CACHE_BYTES", 0, LISTING),
        (clique_orders, "_MOST_STATES_ADDED_BY_LISTING", 0, LISTING),
        (unranking, "_MOST_WAYS_REMEMBERED", 0, LISTING),
        (critical, "_TARGETS_PER_TABLE", 2, ["clauses"]),
        (peeling, "_SMALLEST_RUN_WORTH_COMPACTING", 2, ["mpdag", "residual", "redundant"]),
    ],
)
def test_with_a_low_threshold(module, name, value, queries, monkeypatch):
    monkeypatch.setattr(module, name, value)
    report = crosscheck.run(query=queries, cases=100, seed=len(name), nodes=(5, 8))
    assert report.ok, str(report)
