import math
from collections import Counter
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest

import knowdag as kd
from tests.helpers import KITE, ODD_NAMES, complete, restricted

BLUE, GREY, ORANGE, RED = "#0072b2", "#8a8a8a", "#e08600", "#c81e1e"


def elements(svg, tag):
    return ElementTree.fromstring(svg).findall(f"{{http://www.w3.org/2000/svg}}{tag}")


def lines_by_colour(svg):
    """Each kind also has one line in the legend."""
    colours = Counter(line.get("stroke") for line in elements(svg, "polyline"))
    return {colour: count - 1 for colour, count in colours.items()}


def test_the_kinds_of_edge_differ():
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
