import json
import math
import os
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from distributed import LocalCluster

import knowdag as kd
from knowdag.crosscheck import brute_force_dags
from tests.helpers import KITE, ROOT, SACHS, complete, tangled_clique

KNOWDAG = [sys.executable, "-m", "knowdag"]


@pytest.fixture
def kite(saved):
    return saved(KITE, "kite.txt")


def test_check(command, kite):
    yes = command("check", kite, "-k", "X ~> Y", "-k", "A -> Y", "--redundant", "--json")
    assert (yes.status, yes.json["consistent"]) == (0, True)
    assert ["B", "Y"] in yes.json["witness"]["directed"]
    assert [s["text"] for s in yes.json["redundant"]] == ["A -> Y"]
    no = command("check", kite, "-k", "X ~> Y; Y -> A; Y -> B", "--all", "--json")
    assert (no.status, len(no.json["conflicts"])) == (1, 2)
    assert "X and Y are not adjacent" in command("check", kite, "-k", "X -> Y").out


@pytest.mark.parametrize("backend", ["auto", "polytime", "sat", "asp"])
def test_decompose(command, kite, backend):
    result = command(
        "decompose", kite, "-k", "X ~> Y", "--pairwise", "--backend", backend, "--json"
    )
    assert result.json["forced"] == [["A", "Y"], ["B", "Y"]]
    assert result.json["residual"] == ["X -> any(A, B)"]
    assert result.json["pairwise"] == {"minimal": ["X ~> Y"], "complete": True}


def test_reports_for_reading(command, kite, saved):
    assert (
        "Residual clauses, which no graph can show:\n  X -> any(A, B)\n"
        in command("decompose", kite, "-k", "X ~> Y").out
    )
    assert "is fully informative" in command("decompose", kite, "-k", "X -> A").out
    assert "not fully informative" in command("decompose", kite, "-k", "X -> A or Y -> B").out
    assert (
        command("check", kite, "-k", "X ~> Y; Y -> A; Y -> B", "--all").out.count("cannot hold")
        == 2
    )
    assert "Only the first set allows" in command("equivalent", kite, "-K", "X -> A").out
    drawn = command("draw", saved("A -> B -> C -> A"))
    assert drawn.out.startswith("<svg") and "directed cycle" in drawn.err


def test_a_saved_class_is_input_to_every_command(command, kite, tmp_path):
    command("decompose", kite, "-k", "X ~> Y", "-o", tmp_path / "class.json")
    assert command("count", tmp_path / "class.json").out == "4\n"


@pytest.mark.parametrize(
    ("question", "status", "opening"),
    [("A -> Y", 0, "Yes"), ("A -> B", 1, "Not always"), ("Y -> A", 1, "No:")],
)
def test_ask(command, kite, question, status, opening):
    result = command("ask", kite, "-k", "X ~> Y", "-q", question)
    assert result.status == status
    assert result.out.startswith(opening)
    possible = command("ask", kite, "-k", "X ~> Y", "-q", question, "--possible", "--json")
    assert possible.json["possible"] == (not possible.status) == (opening != "No:")


def test_equivalent(command, kite, saved):
    first, second = saved("X ~> Y", "first.txt"), saved("X -> any(A, B)", "second.txt")
    assert command("equivalent", kite, first, second)[:2] == (0, "Equivalent.\n")
    different = command("equivalent", kite, first, "-K", "X -> A", "--json")
    assert (different.status, different.json["only_second"]) == (1, None)
    assert ["A", "X"] in different.json["only_first"]["directed"]


def test_list_and_sample(command, kite):
    expected = set(brute_force_dags(kd.parse_graph(KITE), [kd.Ancestor("X", "Y")]))
    lines = command("list", kite, "-k", "X ~> Y").out.splitlines()
    assert len(lines) == 4 and set(map(kd.parse_graph, lines)) == expected
    rows = command("list", kite, "-k", "X ~> Y", "--limit", 3, "--json").out.splitlines()
    assert [kd.Graph(**json.loads(row)) for row in rows] == list(map(kd.parse_graph, lines[:3]))
    drawn = command("sample", kite, "-k", "X ~> Y", "-n", 60, "--seed", 1).out.splitlines()
    assert len(drawn) == 60 and set(map(kd.parse_graph, drawn)) == expected


def test_a_count_of_thousands_of_digits(command, saved):
    path = saved("\n".join(f"a{number} -- b{number}" for number in range(15_000)))
    digits = command("count", path).out.strip()
    assert len(digits) == math.floor(15_000 * math.log10(2)) + 1 > 4_300
    assert int(digits[-30:]) == pow(2, 15_000, 10**30)
    assert command("count", path, "--json").out == f'{{"count": {digits}}}\n'


def test_a_closed_pipe_is_no_error(saved):
    call = [*KNOWDAG, "list", saved(str(complete(14)))]
    with subprocess.Popen(call, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline().count(b"->") == 91
        child.stdout.close()
        assert (child.wait(60), child.stderr.read()) == (0, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_goes_to_a_terminal_only(kite):
    screen, terminal = os.openpty()
    call = [*KNOWDAG, "list", kite]
    with subprocess.Popen(
        call, cwd=ROOT, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as child:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while piece := os.read(screen, 4096):
                shown += piece
        os.close(screen)
        listed = child.stdout.read()
    assert b"DAGs" in shown
    plain = subprocess.run(call, cwd=ROOT, capture_output=True, check=True)
    assert (plain.stdout, plain.stderr) == (listed, b"")


def test_a_limit_has_its_own_status(command, saved):
    graph, knowledge = tangled_clique()
    files = saved(str(graph), "graph.txt"), saved("\n".join(map(str, knowledge)))
    result = command("count", *files, "--budget", 1000)
    assert (result.status, result.out) == (3, "")
    assert "clique" in result.err


def test_effect(command, saved, tmp_path):
    graph = saved("Z -> X -> Y; Z -> Y")
    covariance = saved("Z,X,Y\n1,1,3\n1,2,5\n3,5,14\n", "covariance.csv")
    options = ["--covariance", covariance, "--plot", tmp_path / "effect.png", "--json"]
    result = command("effect", graph, "-x", "X", "-y", "Y", "-z", "Z", *options).json
    assert result["adjusts"] and result["adjustment_sets"]["optimal"] == ["Z"]
    assert np.allclose(result["bounds"], 2)
    assert (tmp_path / "effect.png").stat().st_size
    assert command("effect", graph, "-x", "Z", "-y", "Y", "-z", "X").status == 1
    joint = command("effect", graph, "-x", "X", "-x", "Z", "-y", "Y", *options).json
    assert np.allclose(joint["bounds"], [[2, 1], [2, 1]])


def test_repair_writes_files_that_other_commands_read(command, saved, tmp_path):
    cyclic = saved("A -> B -> C -> A")
    knowledge = ["-k", "A -> B @ certain; B -> C @ 2; leaf: B"]
    assert "--fix-graph" in command("repair", cyclic, *knowledge).err
    graph, kept, whole = (tmp_path / name for name in ("graph.txt", "kept.txt", "class.json"))
    outputs = ["--graph-out", graph, "--knowledge-out", kept, "-o", whole]
    result = command("repair", cyclic, *knowledge, "--fix-graph", *outputs, "--json").json
    assert result["graph_changes"]["lost_arrowheads"] == [["C", "A"]]
    assert [s["text"] for s in result["dropped"]] == ["leaf: B"]
    assert (
        command("list", graph, kept).out == command("list", whole).out == "A -> B; B -> C; A -> C\n"
    )


def test_repair_lists_alternatives(command, saved):
    result = command("repair", saved("A -- B"), "-k", "A -> B; B -> A @ 3", "--alternatives", 5)
    assert "Dropped A -> B" in result.out
    assert result.out.endswith("Or drop, at weight 3: B -> A @ 3\n")


def test_convert_and_draw(command, kite, tmp_path):
    command("convert", kite, "-o", tmp_path / "m.csv", "--to-matrix", "causal-learn")
    command("convert", tmp_path / "m.csv", "-o", tmp_path / "g.dot")
    assert (tmp_path / "g.dot").read_text().startswith("digraph")
    assert kd.read_graph(tmp_path / "g.dot") == kd.parse_graph(KITE)
    assert "would lose the knowledge" in command("convert", kite, "-k", "X -> A", "--to", "dot").err
    assert "p cnf" in command("convert", kite, "-k", "X -> A", "--to", "dimacs").out
    assert command("draw", kite).out.startswith("<svg")


def test_crosscheck_saves_a_failure_and_replays_it(command, tmp_path):
    function, path = "tests.crosscheck.faults:meek", tmp_path / "failure.json"
    found = command("crosscheck", function, "--query", "mpdag", "--kind", "direct", "--save", path)
    assert found.status == 1
    assert command("crosscheck", function, "--replay", path).out in found.out
    assert command("check", path).status == 0


def test_crosscheck_on_a_dask_scheduler(command):
    options = ["crosscheck", "--query", "mpdag", "--cases", 30, "--json"]
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        remote = command(*options, "--scheduler", cluster.scheduler_address).json
    assert remote["ok"]
    assert remote | {"seconds": 0} == command(*options).json | {"seconds": 0}


def test_simulate(command, tmp_path):
    table, figure = tmp_path / "s.csv", tmp_path / "s.png"
    result = command("simulate", "--graphs", 2, "--csv", table, "--figure", figure, "--json")
    assert result.json["runs"] == 2 * 8 * 3 * 6
    assert len(table.read_text().splitlines()) == 1 + 8 * 3 * 6
    assert figure.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("graph", "statement", "message"),
    [
        ("Raf -- Mek", "Raff -> Mek", "Did you mean Raf?"),
        ("A -> A", "", "A has an edge to itself"),
        ("A -- B", "A ~> A", "relates a node to itself"),
        ("A -- B", "a -> A", "names one node twice"),
        ("A -> B\nA -- B", "", "given twice in different ways"),
        ("A -> B\nB -> A", "", "given twice in different ways"),
        ("", "", "the file is empty"),
        ("# only a comment", "", "the file is empty"),
        ("A -- B -- C -- D -- A", "", "stands for no DAG"),
        (None, "", "no such file"),
    ],
)
def test_mistakes_get_one_clear_message(command, saved, tmp_path, graph, statement, message):
    result = command(
        "check", tmp_path / "absent" if graph is None else saved(graph), "-k", statement
    )
    assert (result.status, result.out) == (2, "")
    assert message in result.err and result.err.count("error:") == 1


def test_an_empty_knowledge_file_says_nothing(command, kite, saved):
    result = command("count", kite, saved(""))
    assert result.out == "10\n"
    assert "holds no statement" in result.err


def test_check_loads_no_solver_and_no_plotting_library():
    program = f"""
import sys
from knowdag.cli.main import main
assert main(["check", {str(SACHS)!r}, "-k", "PKC ~> Erk"]) == 0
heavy = {{"pysat", "clingo", "matplotlib", "numpy", "networkx", "rich"}} & sys.modules.keys()
sys.exit(", ".join(heavy) or 0)
"""
    result = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, check=False
    )
    assert (result.returncode, result.stderr) == (0, b"")
