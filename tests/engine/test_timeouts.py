"""Every public query stops at its deadline, by a clock that counts work instead of time."""

import inspect
import pickle
import random
import sys
import threading
from collections import deque
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice, pairwise

import numpy as np
import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.model import deadline
from tests.helpers import complete

SECONDS_PER_CALL = 0.001
# A linear pass need not look at the clock. This is about a hundred calls for each edge.
LONGEST_STRETCH = 30_000 * SECONDS_PER_CALL


class WorkClock:
    """Advances with each function call, and notes when it is read."""

    def __init__(self):
        self.now, self.readings = 0.0, [0.0]

    def tick(self, frame, event, argument):
        if event in ("call", "c_call"):
            self.now += SECONDS_PER_CALL

    def __call__(self):
        self.readings.append(self.now)
        return self.now


@contextmanager
def work_clock():
    clock = WorkClock()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(deadline, "clock", clock)
        sys.setprofile(clock.tick)
        try:
            yield clock
        finally:
            sys.setprofile(None)
            clock()


@cache
def shape(name):
    if name == "pag":
        arcs = "X2 -> X1 <- X3; X1 -> X9; X2 -> X4 -> X5 -> X6; X4 -> X6; X3 -> X7 -> X8"
        return kd.project(kd.parse_graph(arcs), ()).pag(), kd.parse_knowledge("X4 ~> X6; X8 !~> X3")
    graph = complete(9).relabel([f"X{n}" for n in range(1, 10)])
    if name != "clique":
        graph = crosscheck.random_chordal(100, 3, seed=1)
    dag = kd.restrict(graph).sample(1)[0]
    count = {"clique": 1, "chordal": 60}[name]
    return graph, crosscheck.random_knowledge(graph, count, random.Random(2), true_in=dag)


DATA = np.random.default_rng(0).normal(size=(150, 100))
CLASH = "leaf: X1, X2, X3; root: X2, X4, X5, X6"


def data(graph):
    return DATA[:, : len(graph.nodes)]


def some(items):
    deque(islice(items, 30), maxlen=0)


def plain(name, *arguments, **options):
    return lambda rc: getattr(rc, name)(*arguments, **options)


QUERIES = {
    **{
        name: plain(name)
        for name in (
            *("is_consistent", "witness", "redundant", "minimal", "mpdag", "residual", "count"),
            *("is_fully_informative", "newly_identifiable", "potential_leaves"),
            *("to_dimacs", "to_lp"),
        )
    },
    **{
        name: plain(name, "X1 ~> X9 or X2 -> X3")
        for name in ("entails", "allows", "counterexample", "is_equivalent", "share")
    },
    **{
        name: plain(name, "X1", "X9")
        for name in (
            *("is_identifiable", "identify", "adjustment_failure", "adjustment_set"),
            "forbidden_set",
        )
    },
    "why": lambda rc: rc.why(rc.knowledge),
    "conflict": lambda rc: rc.add(CLASH).conflict(),
    "conflicts": lambda rc: some(rc.add(CLASH).conflicts()),
    "clauses": plain("clauses", minimal=True),
    "critical_set": plain("critical_set", "X1", "X9", in_mpdag=True),
    "orientation_component": plain("orientation_component", "X1"),
    "pairwise": lambda rc: rc.pairwise().minimal,
    "dags": lambda rc: some(rc.dags()),
    "dag_at": plain("dag_at", 5),
    "dag_batches": lambda rc: some(rc.dag_batches(50)),
    "sample_batches": lambda rc: some(rc.sample_batches(300, size=100)),
    "shares": plain("shares"),
    "next_question": plain("next_question"),
    "sample": plain("sample", 300),
    "is_adjustment_set": plain("is_adjustment_set", "X1", "X9", []),
    "adjustment_sets": lambda rc: some(rc.adjustment_sets("X1", "X9", "all")),
    "parent_sets": plain("parent_sets", "X1"),
    "possible_effects": lambda rc: rc.possible_effects("X1", "X9", data(rc.graph), None, "optimal"),
    "repair": lambda rc: rc.add(CLASH).repair(),
    "repairs": lambda rc: next(rc.add(CLASH).repairs(split=True)),
    "save": plain("save", "class.json"),
    "draw": plain("draw"),
}
FUNCTIONS = {
    "local_tests": lambda rc, seconds: kd.local_tests(
        crosscheck.random_dag(40, 60), DATA[:, :40], timeout=seconds
    ),
    "refit": lambda rc, seconds: kd.refit(
        None, "X1 ~> X2 or X3 -> X4", {f"X{n}": DATA[:, n] for n in range(8)}, timeout=seconds
    ),
    "repair_graph": lambda rc, seconds: kd.repair_graph(
        kd.Graph(edge[:: 1 if n % 3 else -1] for n, edge in enumerate(rc.graph.undirected)),
        timeout=seconds,
    ),
}
ON_PAGS = {
    **{name: ask for name, ask in QUERIES.items() if hasattr(kd.RestrictedPag, name)},
    "essential": plain("essential"),
    "mags": lambda rp: some(rp.mags()),
    "is_separated": plain("is_separated", "X1", "X9"),
    "possible_effects": lambda rp: rp.possible_effects("X1", "X9", data(rp.graph)),
}
NO_QUERIES = {"graph", "knowledge", "backend", "edges", "add", "restrict", "load"}
# At the deadline these may give their best so far, and say so.
ANYTIME = {"repair", "repairs", "repair_graph", "refit", "possible_effects"}
LAZY = {"dags", "mags", "dag_batches", "sample_batches", "conflicts", "adjustment_sets", "pairwise"}
BY_ORACLES = ("conflict", "mpdag", "why", "redundant", "dags", "repair")


def test_no_query_is_left_out():
    assert {name for name in dir(kd.RestrictedPag) if name[0] != "_"} - NO_QUERIES == {*ON_PAGS}
    members = {name for name in dir(kd.RestrictedClass) if not name.startswith("_")}
    functions = {name: getattr(kd, name) for name in kd.__all__}
    timed = {
        name
        for name, value in functions.items()
        if inspect.isfunction(value) and "timeout" in inspect.signature(value).parameters
    }
    assert (members | timed) - NO_QUERIES == QUERIES.keys() | FUNCTIONS.keys()


def ask(name, shape_name, backend, seconds):
    """Return the clock after a query on a new class, and whether the query gave up."""
    graph, knowledge = shape(shape_name)
    graph = pickle.loads(pickle.dumps(graph))
    queries = ON_PAGS if shape_name == "pag" else QUERIES
    with deadline.running(1e9, lambda: 0):  # Checking the graph is not the query's work.
        rc = kd.restrict(graph, knowledge, backend=backend, timeout=seconds)
    with work_clock() as clock, suppress(deadline.TimedOut):
        queries[name](rc) if name in queries else FUNCTIONS[name](rc, seconds)
        return clock, False
    return clock, True


@pytest.mark.parametrize(
    ("name", "shape_name", "backend"),
    [
        *((name, "clique", "auto") for name in (*QUERIES, *FUNCTIONS)),
        *((name, "chordal", "auto") for name in QUERIES),
        *((name, "pag", "auto") for name in ON_PAGS),
        *((name, "clique", backend) for name in BY_ORACLES for backend in ("sat", "asp")),
    ],
)
@pytest.mark.filterwarnings("ignore:.* have no names")
def test_it_stops_at_its_deadline(name, shape_name, backend, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Imports are not the query's work.
    ask(name, "pag" if shape_name == "pag" else "clique", backend, None)
    whole, gave_up = ask(name, shape_name, backend, 1e9)
    assert not gave_up
    assert max(b - a for a, b in pairwise(whole.readings)) < LONGEST_STRETCH
    # Each step of a lazy answer starts the clock again, so its deadline is the very first.
    first, *_, last = whole.readings[1:-1]
    lazy = name in LAZY
    seconds = SECONDS_PER_CALL / 2 if lazy else (last - first) / 3
    cut, gave_up = ask(name, shape_name, backend, seconds)
    assert gave_up or name in ANYTIME
    assert cut.now < 2 * seconds + LONGEST_STRETCH


def test_two_threads_keep_their_own_deadlines(monkeypatch):
    """While one class's query runs out of time, its child's, in another thread, has all of its."""
    parent = kd.restrict(complete(4), timeout=10)
    child, now, counts = parent.add("0 -> 1"), [0], []

    def clock():
        if threading.current_thread() is threading.main_thread() and now[0] < 100:
            if now[0]:
                now[0] = 100
                other = threading.Thread(target=lambda: counts.append(child.count()))
                other.start()
                other.join()
            else:
                now[0] = 1
        return now[0]

    monkeypatch.setattr(deadline, "clock", clock)
    with pytest.raises(kd.LimitExceeded, match="timeout of 10 s"):
        parent.count()
    assert counts == [12]
    assert parent.count() == 24
