import math
import random
import sys
from collections import Counter
from fractions import Fraction
from itertools import combinations, count, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.drawing import layout
from knowdag.drawing.scene import Link
from knowdag.drawing.shares import share_labels
from knowdag.model import deadline
from knowdag.model.mixed import TAIL
from tests.helpers import KITE, ODD_NAMES, complete, restricted

BLUE, GREY, ORANGE, RED = "#0072b2", "#8a8a8a", "#e08600", "#c81e1e"
BLACK, PURPLE = "#2b2b2b", "#a23b9b"


def elements(svg, tag):
    return ElementTree.fromstring(svg).findall(f"{{http://www.w3.org/2000/svg}}{tag}")


def lines_by_colour(svg):
    """Each kind also has one line in the legend."""
    colours = Counter(line.get("stroke") for line in elements(svg, "polyline"))
    return {colour: count - 1 for colour, count in colours.items()}


def test_the_kinds_of_edge_differ():
    with deadline.running(1e9, lambda: 0):
        svg = restricted(f"{KITE}; P -> Q <- R", "X ~> Y")._repr_svg_()
    assert lines_by_colour(svg) == {"#2b2b2b": 2, BLUE: 2, GREY: 3, ORANGE: 1}


def test_a_conflict_is_highlighted():
    svg = restricted("A -- B -- C -- D", "A -> B; C -> B").draw().svg
    assert lines_by_colour(svg) == {RED: 2, GREY: 1}
    assert {"A -> B", "C -> B"} <= {text.text for text in elements(svg, "text")}


def test_a_cycle_is_highlighted():
    assert lines_by_colour(kd.draw(kd.parse_graph("A -> B -> C -> A -- D")).svg) == {
        RED: 3,
        GREY: 1,
    }


def test_names_stay_text():
    rc = kd.restrict(kd.Graph((), pairwise(ODD_NAMES)))
    assert set(ODD_NAMES) <= {text.text for text in elements(rc.draw().svg, "text")}


@pytest.mark.parametrize(
    ("ending", "start"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("PDF", b"%PDF")]
)
def test_files(ending, start, tmp_path):
    restricted('"$\\\\x$" -- B').draw(tmp_path / f"picture.{ending}")
    assert (tmp_path / f"picture.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize("network", ["asia", "sachs", "alarm", "hepar2"])
def test_nodes_do_not_overlap(network, shared):
    graph = kd.read_graph(shared / "networks" / f"{network}.txt").cpdag()
    labels = [t for t in elements(kd.restrict(graph).draw().svg, "text") if t.text in graph.nodes]
    assert len(labels) == len(graph.nodes)
    for a, b in combinations(labels, 2):
        across, down = (math.fabs(float(a.get(axis)) - float(b.get(axis))) for axis in "xy")
        assert down > 28 or across > 3.7 * len(a.text + b.text)


def test_limits(tmp_path):
    with pytest.raises(kd.LimitExceeded, match="at most"):
        kd.restrict(complete(101)).draw()
    with pytest.raises(kd.InvalidInput, match="svg"):
        restricted(KITE).draw(tmp_path / "picture.bmp")


@pytest.fixture(params=["with Graphviz", "without"])
def either_layout(request, monkeypatch):
    if request.param == "without":
        monkeypatch.setitem(sys.modules, "pygraphviz", None)
    else:
        pytest.importorskip("pygraphviz")


def points(shape):
    return np.array([point.split(",") for point in shape.get("points").split()], float)


def places(svg):
    return {t.text: (float(t.get("x")), float(t.get("y"))) for t in elements(svg, "text")}


def crossed_nodes(svg, edges):
    """Read the picture back: a line may come near the two boxes at its ends, and enter no other."""
    outlines = [points(p) for p in elements(svg, "polygon") if p.get("fill") == "#f5f7fa"]
    low, high = (np.array([pick(o, axis=0) for o in outlines]) for pick in (np.min, np.max))
    crossed = 0
    for line in elements(svg, "polyline")[:edges]:
        curve = points(line)
        gaps = [np.linalg.norm(np.clip(end, low, high) - end, axis=1) for end in curve[[0, -1]]]
        near = ((curve.min(0) < high) & (curve.max(0) > low)).all(1)
        near[[gap.argmin() for gap in gaps]] = False
        start, step = curve[:-1, None], np.diff(curve, axis=0)[:, None] + 1e-9
        times = np.stack([(side[near] - start) / step for side in (low, high)])
        crossed += (times.min(0).max(2).clip(0) < times.max(0).min(2).clip(None, 1)).sum()
    return crossed


def test_no_edge_passes_through_a_node(shared, either_layout):
    for path in sorted(shared.glob("networks/*.txt")):
        graph = kd.read_graph(path).cpdag()
        edges = len(graph.directed) + len(graph.undirected)
        assert crossed_nodes(kd.draw(graph).svg, edges) == 0, path.name


def test_a_layout_that_crosses_a_node_is_seen_and_replaced(monkeypatch):
    def in_one_column(library, arcs, widths, *_):
        centres = [(0.0, 80.0 * node) for node in range(len(widths))]
        return centres, [[centres[a], (0.0, centres[a][1] + 40), centres[b]] for a, b in arcs]

    pytest.importorskip("pygraphviz")
    monkeypatch.setattr(layout, "dot_layout", in_one_column)
    assert crossed_nodes(kd.draw(complete(3)).svg, 3) == 0
    monkeypatch.setattr(layout, "_is_honest", lambda *_: True)
    assert crossed_nodes(kd.draw(complete(3)).svg, 3) == 1


def test_tiers_are_rows(either_layout):
    rng = random.Random(0)
    for seed in range(25):
        graph = crosscheck.random_cpdag(12, 18, seed)
        nodes = rng.sample(graph.nodes, 9)
        tiers = [nodes[:3], nodes[3:7], nodes[7:]]
        svg = kd.restrict(graph, kd.Tiers(*tiers)).draw().svg
        heights = [{places(svg)[node][1] for node in tier} for tier in tiers]
        rows = [places(svg)[f"tier {number}"][1] for number in (1, 2, 3)]
        assert heights == [{row} for row in sorted(rows)]
        assert not {places(svg)[node][1] for node in graph.nodes if node not in nodes} & {*rows}
        assert crossed_nodes(svg, 18) == 0
    assert "tier 1" not in kd.restrict(graph, kd.Tiers(*tiers)).draw(tiers=False).svg


def test_a_tier_with_many_edges_is_a_band_of_rows(either_layout):
    graph = kd.Graph([*combinations("ABCD", 2), ("D", "M"), ("M", "Y"), ("A", "Y")])
    svg = restricted(str(graph), "tiers: A, B, C, D < Y").draw().svg
    bands = [points(p)[:, 1] for p in elements(svg, "polygon") if p.get("fill") == "#f1ece0"]
    heights = {node: places(svg)[node][1] for node in graph.nodes}
    inside = {"".join(n for n, y in heights.items() if b.min() < y < b.max()) for b in bands}
    assert inside == {"ABCD", "Y"}
    assert len(set(heights.values())) == 6
    assert crossed_nodes(svg, 9) == 0


CLASHING = "bp -> age <- sex; bp -> pulse <- job; age -> pulse", "tiers: age, sex, job < bp, pulse"


def test_a_conflict_colours_only_the_arrows_that_offend():
    assert lines_by_colour(restricted(*CLASHING).draw().svg) == {RED: 1, BLACK: 4}


def test_a_repair_shows_what_it_turned():
    repair = kd.repair_graph(kd.parse_graph(CLASHING[0]), CLASHING[1], certain=True)
    colours = lines_by_colour(kd.draw(repair).svg)
    now = repair.restricted.mpdag().directed
    assert colours[PURPLE] == len(repair.original.directed - now) > 0
    assert colours[BLACK] == len(repair.original.directed & now)


def test_a_refit_shows_added_and_removed_links():
    a, b, c = np.random.default_rng(0).normal(size=(3, 500))
    fit = kd.refit(kd.parse_graph("A -> B; C"), "", {"A": a, "B": b, "C": a + c})
    assert lines_by_colour(kd.draw(fit).svg) == {"#009e73": 1, "#e3a0a0": 1}


def test_roles_and_hidden_nodes():
    rc = restricted("U -> Z -> X -> Y; U -> Y; hidden: U")
    svg = rc.draw(x="X", y="Y").svg
    fill = {
        name: shape.get("fill")
        for name, at in places(svg).items()
        for shape in elements(svg, "polygon")
        if (points(shape).min(0) < at).all() and (points(shape).max(0) > at).all()
    }
    assert fill == {"U": "#ffffff", "Z": "#cfd6e0", "X": "#bfead5", "Y": "#ffe699"}
    assert "No set adjusts." in places(restricted("X -- Y").draw(x="X", y="Y").svg)


@pytest.mark.parametrize("parse", [kd.parse_graph, kd.parse_pag])
def test_a_set_that_does_not_adjust_is_called_so(parse):
    rc = kd.restrict(parse("I -> X <- C; X -> M -> Y <- C"))
    assert "This set does not adjust." in places(rc.draw(x="X", y="Y", z="M").svg)
    assert "This set does not adjust." not in places(rc.draw(x="X", y="Y", z="C").svg)


def test_edges_meet_a_node_at_different_spots():
    pytest.importorskip("pygraphviz")
    graph = "asia -> tub -> either -> xray; smoke -> lung -> either -> dysp; smoke -> bronc -> dysp"
    svg = restricted(graph, "tiers: asia, smoke < tub, lung < either, xray, bronc, dysp").draw().svg
    tails = [points(line)[0] for line in elements(svg, "polyline")[:8]]
    tips = [points(p)[0] for p in elements(svg, "polygon") if p.get("fill") == BLACK][:8]
    # An arrowhead reaches 4 points to each side.
    assert min(math.dist(a, b) for a, b in combinations([*tails, *tips], 2)) > 5


def test_a_share_keeps_off_a_crossing():
    links = [Link(0, 1, TAIL, TAIL, "", Fraction(1, 2)), Link(2, 3, TAIL, TAIL, "")]
    [label] = share_labels(links, [[(0, 0), (0, 200)], [(-100, 100), (100, 100)]])
    assert label.point[0] == 0 and abs(label.point[1] - 100) > 16


def test_shares_point_the_likelier_way():
    found = places(restricted("A -- B -- C -- D", "B -> C").draw(shares=True).svg)
    assert [text[1:] for text in found if text.endswith("%")] == ["50%"]
    found = places(restricted("A -- B -- C").draw(shares=True).svg)
    towards_a = "↑67%" if found["A"][1] < found["B"][1] else "↓67%"
    assert towards_a in found
    with pytest.raises(kd.InvalidInput, match="class of DAGs"):
        kd.draw(complete(3), shares=True)


def test_a_pags_marks():
    svg = kd.restrict(kd.parse_pag("A o-> B; C o-> B; B -> D"), "A -> B").draw().svg
    rings = [p for p in elements(svg, "polygon") if p.get("fill") == "#ffffff"]
    assert len(rings) == 1
    assert lines_by_colour(svg) == {BLUE: 1, BLACK: 2}


def test_the_neighbourhood_in_a_graph_too_large_to_draw():
    rc = kd.restrict(kd.Graph((), pairwise(range(3000))), "1500 -> 1501")
    assert {*places(rc.draw(around=1500, radius=2).svg)} >= {"1498", "1502"}
    assert "3 of 3,000 nodes are shown." in places(rc.draw(around=1500).svg)
    with pytest.raises(kd.LimitExceeded, match="around="):
        rc.draw()


def test_a_notebook_shows_small_things_and_leaves_large_ones_to_text():
    for thing in (complete(3), kd.parse_pag("A o-o B"), kd.restrict(kd.parse_pag("A o-o B"))):
        with deadline.running(1e9, lambda: 0):
            assert thing._repr_svg_().startswith("<svg")
    assert kd.Graph(pairwise(range(500)))._repr_svg_() is None
    with deadline.running(1e9, count().__next__):
        assert kd.restrict(complete(3))._repr_svg_() is None
