"""Small files that were once misread, or refused for the wrong reason."""

import pytest

import knowdag as kd
from tests.helpers import ROOT

FAULTS = ROOT / "tests" / "samples" / "graph_faults"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("edge_type.csv", "rain -- soil; crop -> soil"),
        ("endpoints.csv", "rain -- soil; crop -> soil"),
        ("spaced_names.txt", 'rain -> "crop yield"; sun -> "crop yield"'),
        ("model_string.txt", "rain -> crop; sun -> crop"),
        ("node_list.dot", "a -> c; b -> c"),
        ("short_latent.txt", "h -> x; h -> y; x -> y; hidden: h"),
        ("directed_column.csv", "rain -> soil; soil -- crop"),
        ("graph.gml", "rain -> soil"),
        ("quoted_names.txt", "age -- diet"),
    ],
)
def test_read_right(name, right):
    assert kd.read_graph(FAULTS / name) == kd.parse_graph(right)


@pytest.mark.parametrize(
    ("name", "right", "warning"),
    [
        ("bayesys.csv", "rain -> soil", "not used: id$"),
        ("printed_numpy.txt", "X1 -> X2", "assumed the causal-learn convention"),
    ],
)
def test_read_right_with_a_warning(name, right, warning):
    with pytest.warns(kd.KnowdagWarning, match=warning):
        assert kd.read_graph(FAULTS / name) == kd.parse_graph(right)


@pytest.mark.parametrize(
    ("name", "matrix", "reason"),
    [
        ("lags.csv", None, "line 2: .*lagged links are a time series"),
        ("pag_keyword.txt", None, "calls itself a pag.*read_pag"),
        ("unthresholded.csv", "row-to-column", "a and b .*different weights"),
        ("tigramite.csv", None, "Tigramite's table"),
        ("strength.csv", None, "bnlearn's arc strengths, which need a threshold"),
        ("clashing_colliders.txt", None, "line 6: the edge b <-> c .*colliders that clash"),
    ],
)
def test_refused_by_name(name, matrix, reason):
    with pytest.raises(kd.ParseError, match=reason):
        kd.read_graph(FAULTS / name, matrix=matrix)


def test_no_set_adjusts_for_a_hidden_cause():
    assert kd.restrict(kd.read_graph(FAULTS / "short_latent.txt")).adjustment_set("x", "y") is None


def test_two_spellings_are_one_node():
    graph = kd.read_graph(FAULTS / "two_spellings.csv")
    assert graph.siblings("Fufura\xe9") == {"bronchitis", "cancer"}
    assert kd.restrict(graph).count() == 4


def test_clashing_colliders_are_two_arrowheads():
    graph = kd.read_graph(FAULTS / "clashing_colliders.txt", clashes=True)
    assert graph == kd.Graph([("a", "b"), ("b", "c"), ("c", "b"), ("d", "c")])
