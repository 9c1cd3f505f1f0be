import doctest
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import knowdag as kd
from benchmarks.studies import ABALONE_NAMES, PUBLIC_STUDIES
from tests.helpers import ROOT

CHAIN = kd.parse_graph("A -> B -> C")


@pytest.fixture
def frame():
    noise = np.random.default_rng(0).normal(size=(500, 3))
    return pd.DataFrame(noise.cumsum(axis=1), columns=list("ABC"))


@pytest.fixture
def data(frame, saved):
    return saved(frame.to_csv(), "data.csv")


def learned_by_pc(frame, **options):
    pc = pytest.importorskip("causallearn.search.ConstraintBased.PC").pc
    return pc(frame.to_numpy(float), node_names=list(frame), show_progress=False, **options)


def test_refit_saves_a_class_that_passes_the_tests(command, saved, data, tmp_path):
    graph, out, cpdag = saved("A -> B <- C"), tmp_path / "out.json", tmp_path / "cpdag.txt"
    failed = command("test", graph, "--data", data, "--json")
    [row] = failed.json["tests"]
    assert (failed.status, row["x"], row["y"], row["given"], row["rejected"]) == (
        1,
        "A",
        "C",
        [],
        1,
    )
    arguments = "-k", "A ~> C", "--data", data, "-o", out, "--graph-out", cpdag, "--json"
    result = command("refit", graph, *arguments, "--draw", tmp_path / "changes.svg")
    assert "<svg" in (tmp_path / "changes.svg").read_text("utf-8")
    assert (result.status, result.json["turned"]) == (0, [["B", "C"]])
    assert (kd.load(out).mpdag(), kd.read_graph(cpdag)) == (CHAIN, CHAIN.cpdag())
    assert command("test", out, "--data", data).status == 0


def test_refit_with_no_graph_or_with_a_covariance(command, saved, frame, data):
    covariance = "--covariance", saved(frame.cov().to_csv(), "cov.csv"), "--sample-size", 500
    for arguments in (
        ("-k", "root: A", "--data", data),
        ("none", saved("root: A"), "--data", data),
        ("-k", "root: A", *covariance),
        (saved("A <-> B; B -> C", "pc.txt"), "-k", "root: A", *covariance, "--links", "keep"),
    ):
        assert "A -> B; B -> C" in command("refit", *arguments).out


def test_refit_reports_conflicts_and_bad_input(command, saved, data):
    graph = saved("A -- B -- C")
    result = command("refit", graph, "-k", "A -> C", "--data", data, "--links", "drop")
    assert result.status == 1 and "--links any" in result.out
    for arguments in ((graph,), (), ("--data", data, "--links", "keep")):
        assert command("refit", *arguments).status == 2
    assert "--columns needs 3" in command("test", graph, "--data", data, "--columns", "A,B").err


@pytest.mark.parametrize(
    ("graph", "renaming", "warns"),
    [
        ("Graph Nodes:\nC;B;A\n\nGraph Edges:\n1. A --- B\n", ("--nodes", "sun,soil,crop"), False),
        ("A -- B -- C", ("--nodes", "C=sun,B=soil,A=crop"), False),
        ("X3 -- X2 -- X1", ("--nodes", "crop,soil,sun"), True),
        ("sun -- soil -- crop", ("--columns", "crop,soil,sun"), False),
    ],
)
def test_columns_follow_a_renaming(graph, renaming, warns, command, saved, frame):
    data = saved(frame.assign(C=frame.C.gt(0).map({True: "up", False: "down"})).to_csv(), "d.csv")
    result = command("refit", saved(graph), *renaming, "--data", data, "--json")
    assert ("by their places" in result.err) == warns
    # Only the column of words is categorical, so declaring it changes nothing.
    again = command(
        "refit", saved(graph), *renaming, "--data", data, "--categorical", "sun", "--json"
    )
    assert again.json == result.json


def test_columns_are_not_matched_by_place_against_their_names(command, saved, data):
    result = command("test", saved("X1 -- X2 -- X3"), "--nodes", "B,A,D", "--data", data)
    assert result.status == 2 and "no column for D" in result.err


@pytest.mark.parametrize(("data_file", "knowledge_file"), PUBLIC_STUDIES.values())
def test_a_study_gets_through(data_file, knowledge_file, shared, command, saved, monkeypatch):
    data, knowledge = shared / "studies" / data_file, shared / "studies" / knowledge_file
    frame, renaming = pd.read_csv(data, sep="\t"), ()
    if "Sex" in frame:
        frame["Sex"] = pd.factorize(frame.Sex)[0]
        renaming = "--nodes", ABALONE_NAMES
    graph = saved(str(learned_by_pc(frame, uc_priority=1).G))
    monkeypatch.chdir(graph.parent)
    checked = command("check", graph, knowledge, *renaming, "--data", data)
    [line] = re.findall(r"(?m)^ +knowdag (refit .*)", checked.out + checked.err)
    assert command(*shlex.split(line)).status == 0
    assert kd.load(shlex.split(line)[-1]).is_consistent()


@pytest.mark.parametrize("name", ["auto-mpg", "wine"])
def test_refit_leaves_a_quarter_of_the_rejections_of_a_repair(name, shared):
    files = PUBLIC_STUDIES[name]
    frame = pd.read_csv(shared / "studies" / files[0], sep="\t")
    graph, knowledge = learned_by_pc(frame), kd.read_knowledge(shared / "studies" / files[1])
    repaired = kd.local_tests(kd.repair_graph(graph, knowledge, certain=True), frame)
    refitted = kd.local_tests(kd.refit(graph, knowledge, frame), frame)
    assert len(refitted.rejected) <= len(repaired.rejected) / 4 > 0


def test_the_guide_starts_from_what_pc_finds():
    first_block = (ROOT / "docs" / "guide.md").read_text("utf-8").split("```")[1]
    names = {}
    for example in doctest.DocTestParser().get_examples(first_block):
        exec(example.source, names)
    assert kd.as_graph(learned_by_pc(pd.DataFrame(names["data"]))) == names["learned"]
