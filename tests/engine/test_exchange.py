import json
import subprocess
import sys

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import knowdag as kd
from knowdag.crosscheck import brute
from tests.helpers import KITE, ODD_NAMES, ROOT, restricted, small_classes

HOSTILE = [*ODD_NAMES[-4:], "%* open", "new\nline. :- edge(0,1)."]


def test_dimacs_models_are_the_dags():
    for _, rc, dags in small_classes(40, seed=2):
        found = set()
        with Solver(bootstrap_with=CNF(from_string=rc.to_dimacs()).clauses) as solver:
            while solver.solve():
                model = solver.get_model()[: len(rc.edges)]
                arcs = [e if lit > 0 else e[::-1] for e, lit in zip(rc.edges, model, strict=True)]
                found.add(rc.graph.directed | set(arcs))
                solver.add_clause([-literal for literal in model])
        assert found == set(dags)


def test_dimacs_has_a_variable_map():
    assert 'c var 1 "a b" -> C\n' in restricted('"a b" -- C').to_dimacs()


def test_plain_clingo_runs_the_program(saved):
    graph = kd.Graph((), [(a, b) for a in HOSTILE[:2] for b in HOSTILE if a != b])
    knowledge = [kd.Ancestor(HOSTILE[-1], HOSTILE[-2]) | kd.Root(HOSTILE[0])]
    program = saved(kd.restrict(graph, knowledge).to_lp(), "problem.lp")
    call = [sys.executable, "-m", "clingo", "0", "--outf=2", program]
    result = json.loads(subprocess.run(call, capture_output=True, check=False).stdout)
    assert result["Models"]["Number"] == len(brute.satisfying(brute.extensions(graph), knowledge))


def test_a_class_saves_and_loads(tmp_path):
    graph = kd.Graph([(1, "é")], [("é", "x y"), ("x y", 4), ("é", 4)], ["alone"])
    knowledge = [kd.Clause(4, ["x y"]).weighted(0.5), (kd.Root(1) | kd.Leaf(4)).certain()]
    kd.restrict(graph, knowledge).save(tmp_path / "class.json")
    loaded = kd.load(tmp_path / "class.json")
    assert (loaded.graph, loaded.graph.nodes) == (graph, graph.nodes)
    assert loaded.knowledge == tuple(knowledge)


def test_an_inconsistent_class_saves_too(tmp_path):
    restricted("A -- B", "A -> B; B -> A").save(tmp_path / "class.json")
    assert not kd.load(tmp_path / "class.json").is_consistent()


def test_format_version_1_still_opens(tmp_path):
    sample = ROOT / "tests" / "samples" / "class_v1.json"
    rc = kd.load(sample)
    assert rc.graph == kd.Graph([(7, "é")], kd.parse_graph(KITE).undirected, ["alone"])
    assert [str(s) for s in rc.knowledge] == [
        "X ~> Y @ 0.8",
        "not (leaf: X) and (root: 7) @ certain",
    ]
    assert tuple(rc.knowledge[0].origin) == ("expert.txt", 2)
    rc.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(sample.read_text())
    with pytest.warns(kd.KnowdagWarning, match="only the graph"):
        assert kd.read_graph(sample) == rc.graph


def test_a_later_format_version_is_refused(saved):
    with pytest.raises(kd.ParseError, match="version is 3"):
        kd.load(saved('{"format": "knowdag", "version": 3, "graph": {}}'))
