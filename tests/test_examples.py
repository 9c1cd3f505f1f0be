import re
import subprocess
import sys

import pytest

import knowdag as kd
from knowdag import crosscheck
from tests.helpers import ROOT


def output(example):
    return subprocess.check_output([sys.executable, ROOT / "examples" / example], text=True)


def test_pgmpys_meek_rules_have_a_small_counterexample():
    pytest.importorskip("pgmpy")
    fields = dict(
        re.findall(r"(graph:|knowledge:|expected|but got) +(.*)", output("check_pgmpy.py"))
    )
    graph = kd.parse_graph(fields["graph:"])
    dags = crosscheck.brute_force_dags(graph, kd.parse_knowledge(fields["knowledge:"]))
    assert len(graph.nodes) == 4
    assert any(kd.parse_graph(fields["but got"]).directed - dag.directed for dag in dags)


def test_knowledge_narrows_the_effect_after_pc():
    pytest.importorskip("causallearn")
    bounds = re.findall(r"between (\S+) and (\S+)", output("pc_then_effects.py"))
    assert [float(end) for pair in bounds for end in pair] == pytest.approx([0, 6, 6, 6], abs=0.1)


def test_shards_on_dask_add_up():
    rc = kd.restrict(crosscheck.random_chordal(30, seed=1), "X1 ~> X2")
    rows = re.findall(r"(.*) in (\d+) of", output("dask_shards.py"))
    assert len(rows) == len(rc.edges)
    assert all(rc.add(edge).count() == int(times) for edge, times in rows)
