"""What a notebook shows, through a real kernel."""

import pickle
import re

import nbformat
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from nbclient import NotebookClient

import knowdag as kd
from tests.helpers import ROOT


def test_the_example_notebook_runs():
    pytest.importorskip("causallearn")
    notebook = nbformat.read(ROOT / "examples" / "study.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": ROOT / "examples"}}).execute()
    shown = {
        cell.source.splitlines()[-1]: cell.outputs[-1].get("data")
        for cell in notebook.cells
        if cell.cell_type == "code"
    }
    assert "changed" in shown["kd.draw(fit)"]["image/svg+xml"]
    assert "age -> weight" in shown["fit"]["text/plain"]
    assert "<table>" in shown["kd.local_tests(fit.graph, data)"]["text/html"]
    effect = next(data for line, data in shown.items() if 'method="optimal"' in line)
    estimate = float(re.search(r"<td>(-[\d.]+)</td>", effect["text/html"])[1])
    assert estimate == pytest.approx(-0.4, abs=0.1)


def displayed(value):
    return DisplayFormatter().format(value)[0]


def test_names_stay_text_in_tables():
    names = ["<script>", "a&b", "<i>"]
    graph = kd.Graph([(names[0], names[1]), (names[1], names[2])])
    data = dict(zip(names, np.random.default_rng(0).normal(size=(3, 50)), strict=True))
    for result in (
        kd.restrict(graph).possible_effects(names[0], names[1], data),
        kd.local_tests(graph, data),
    ):
        html = displayed(result)["text/html"]
        assert "&lt;script&gt;" in html and "<script>" not in html and "<i>" not in html


def test_reports_read_as_their_text_and_long_ones_are_cut(monkeypatch):
    monkeypatch.setattr("knowdag.model.deadline.clock", lambda: 0)
    clash = kd.restrict(kd.parse_graph("A -- B -- C"), "A -> B; C -> B")
    cycle, pag = kd.parse_graph("A -> B -> C -> A"), kd.parse_pag("A -> B; B -> C; A <-> C")
    for result in (clash.conflict(), clash.repair(), kd.repair_graph(cycle), kd.repair_graph(pag)):
        assert displayed(pickle.loads(pickle.dumps(result))) == {"text/plain": str(result)}
    many = kd.Graph([(f"a{n}", f"b{n}") for n in range(50)])
    repair = kd.restrict(many, [kd.NotDirect(*arc) for arc in many.directed]).repair()
    assert displayed(repair)["text/plain"].endswith("more lines.")
