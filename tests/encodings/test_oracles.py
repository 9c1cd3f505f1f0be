import signal
import subprocess
import sys
import time
from itertools import combinations, pairwise

import numpy as np
import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.encodings import cnf, lazy_paths
from tests.helpers import BACKENDS, ODD_NAMES, ROOT, complete, pigeonhole, small_classes


@pytest.mark.parametrize("backend", BACKENDS)
def test_odd_names(backend):
    path = kd.Graph((), pairwise(ODD_NAMES))
    rc = kd.restrict(path, str(kd.Ancestor(ODD_NAMES[2], ODD_NAMES[-1])), backend=backend)
    assert rc.count() == 3
    assert rc.mpdag().directed == set(pairwise(ODD_NAMES[2:]))


@pytest.mark.parametrize("backend", ["auto", "sat", "asp"])
def test_a_timeout_is_a_limit_and_not_a_no(backend):
    rc = kd.restrict(*pigeonhole(13), backend=backend, timeout=0.3)
    for _ in range(2):
        with pytest.raises(kd.LimitExceeded, match=r"timeout of 0\.3 s"):
            rc.is_consistent()
    assert not kd.restrict(*pigeonhole(3), backend=backend, timeout=60).is_consistent()


@pytest.mark.parametrize("backend", ["auto", "sat", "asp"])
def test_lazy_answers_have_the_timeout_for_each_step(backend):
    rc = kd.restrict(complete(4), "0 -> 1", backend=backend, timeout=60)
    assert len(set(rc.dags())) == 12
    assert len(list(rc.add("1 -> 0; leaf: 0").conflicts())) == 2
    assert rc.share("1 -> 2") * 12 == 4
    with pytest.raises(kd.LimitExceeded, match="timeout"):
        next(kd.restrict(*pigeonhole(13), backend=backend, timeout=0.3).dags())


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize("backend", ["sat", "asp"])
def test_ctrl_c_works_more_than_once(backend):
    program = f"""
import signal
import knowdag as kd
from tests.helpers import pigeonhole
signal.signal(signal.SIGINT, signal.default_int_handler)
kd.restrict(*pigeonhole(2), backend="{backend}").is_consistent()
rc = kd.restrict(*pigeonhole(14), backend="{backend}")
for _ in range(2):
    try:
        print("solving", flush=True)
        rc.is_consistent()
    except KeyboardInterrupt:
        pass
"""
    with subprocess.Popen(
        [sys.executable, "-c", program], cwd=ROOT, stdout=subprocess.PIPE
    ) as child:
        try:
            for _ in range(2):
                assert child.stdout.readline() == b"solving\n"
                time.sleep(1.5)
                child.send_signal(signal.SIGINT)
            assert child.wait(60) == 0
        finally:
            child.kill()


@pytest.mark.parametrize("backend", ["sat", "asp"])
def test_an_oracle_counts_only_as_far_as_its_budget(backend):
    rc = kd.restrict(complete(6), backend=backend)
    assert rc.count(budget=72_000) == 720
    with pytest.raises(kd.LimitExceeded, match="counts by listing"):
        rc.count(budget=71_900)


@pytest.mark.parametrize("backend", ["sat", "asp"])
def test_an_encoding_that_is_too_large_is_refused(backend):
    star = kd.Graph((), [(0, leaf) for leaf in range(1, 20_000)])
    with pytest.raises(kd.LimitExceeded, match="constraints"):
        kd.restrict(star, backend=backend).is_consistent()


@pytest.mark.parametrize("backend", ["sat", "asp"])
def test_a_long_cycle_is_forbidden_where_any_v_structure_is_allowed(backend):
    ring = [(node, (node + 1) % 7) for node in range(7)]
    certain = [kd.Direct(*arc).certain() for arc in ring]
    with pytest.raises(kd.InconsistentKnowledge):
        kd.repair_graph(kd.Graph((), ring), certain, backend=backend)
    for six in combinations(certain, 6):
        assert kd.repair_graph(kd.Graph((), ring), six, backend=backend).cost == 1


def test_a_half_read_asp_listing_lets_python_exit():
    program = """
import knowdag as kd
dags = kd.restrict(kd.parse_graph("A -- B -- C -- D"), backend="asp").dags()
dag = next(kd.restrict(kd.parse_graph("A -- B"), backend="asp").dags())
print(next(dags).is_dag(), dag.is_dag())
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "True True\n", "")


@pytest.mark.parametrize("most", [0, 1])
def test_paths_that_are_spelt_out_after_all(most, monkeypatch):
    monkeypatch.setattr(lazy_paths, "_MOST_CLAUSES_BEFORE_SPELLING_OUT", most)
    for _, rc, dags in small_classes(60, seed=most, nodes=(4, 7)):
        oracle = kd.restrict(rc.graph, rc.knowledge, backend="sat")
        assert {dag.directed for dag in oracle.dags()} == set(dags)
        assert oracle.mpdag().directed == frozenset.intersection(*dags)


@pytest.mark.parametrize("step", [1, 3])
def test_the_sat_oracle_takes_an_order_over_a_thousand_nodes(step):
    path = kd.Graph((), pairwise(range(1201)))
    rc = kd.restrict(path, kd.Order(*range(0, 1201, step)), backend="sat")
    # The one source may lie anywhere before the second node of the order.
    assert rc.mpdag().directed == set(pairwise(range(step - 1, 1201)))
    assert not rc.allows("900 ~> 600")


def test_a_numpy_integer_is_a_timeout():
    assert kd.restrict(complete(3), timeout=np.int64(60)).count() == 6


def test_the_compact_clauses_for_a_hub(monkeypatch):
    monkeypatch.setattr(cnf, "_MOST_SIBLINGS_PAIRED", 0)
    queries = ["consistent", "mpdag", "dags-uncounted", "repair"]
    report = crosscheck.run(query=queries, kinds=["boolean"], backends=["auto"], cases=100)
    assert report.ok, str(report)
