import numpy as np
import pandas as pd
import pytest

import knowdag as kd

GRAPH = kd.parse_graph("A -> B -- C")
CELLS = [[0, 1, 0], [0, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize(
    ("cells", "convention", "reason"),
    [
        ([[0, 1.4], [0.001, 0]], "row-to-column", "different weights"),
        ([[0, 5], [7, 0]], "column-to-row", "different weights"),
        ([[0, -1], [-1, 0]], "row-to-column", "mean nothing"),
        ([[0, 2], [2, 0]], "column-to-row", "mean nothing"),
        ([[0, -1], [1, 0]], "lingam", "mean nothing"),
        ([[0, 3], [0, 0]], "gadjid", "mean nothing"),
        ([[0, np.nan], [0, 0]], "lingam", "mean nothing"),
        ([[-1, 0], [1, -1]], "lingam", "diagonal"),
        ([[0, 1j], [0, 0]], "lingam", "complex"),
        ([[0, 1], [1, 0]], "causal-learn", "bidirected"),
        ([[0, 1], [0, 0]], None, "needs a convention"),
    ],
)
def test_entries_that_the_convention_lacks(cells, convention, reason):
    with pytest.raises(kd.InvalidInput, match=reason):
        kd.from_matrix(cells, convention)


@pytest.mark.parametrize(
    ("text", "matrix", "right", "warning"),
    [
        ("a,b\n0,1\n1,0", None, "a -- b", "all would be bidirected"),
        ("a,b\n0,2\n3,0", None, "a -> b", "assumed the pag convention.*Tetrad 7.6.8.*transposed"),
        ("a,b\n0,2\n0,0", "row-to-column", "a -> b", "took 2 for weights"),
    ],
)
def test_what_is_assumed_is_said(text, matrix, right, warning, saved):
    with pytest.warns(kd.KnowdagWarning, match=warning):
        assert kd.read_graph(saved(text), matrix=matrix) == kd.parse_graph(right)


@pytest.mark.filterwarnings("error")
def test_equal_weights_are_an_undirected_edge():
    assert kd.from_matrix(np.array(CELLS) * 0.3, "row-to-column", "ABC") == GRAPH


def test_polars_keeps_its_names():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame(CELLS, schema=list("ABC"), orient="row")
    labelled = frame.select(pl.Series("", list("ABC")), pl.all()).reverse()
    for matrix in (frame, frame.lazy(), labelled):
        assert kd.from_matrix(matrix, "row-to-column") == GRAPH


def test_an_array_with_named_axes():
    class Tensor(np.ndarray):
        index, columns = pd.Index(list("CBA")), pd.Index(list("ABC"))

    assert kd.from_matrix(np.array(CELLS[::-1]).view(Tensor), "row-to-column") == GRAPH


def test_gadjid_takes_our_matrix():
    gadjid = pytest.importorskip("gadjid")
    one, other = (kd.to_matrix(kd.parse_graph(g), "gadjid") for g in ("A -- B -- C", "A -> B <- C"))
    assert gadjid.shd(one, other)[1] == 2


def test_what_a_matrix_cannot_hold():
    with pytest.warns(kd.KnowdagWarning, match=r"cannot mark nodes as hidden \(U\)"):
        kd.to_matrix(kd.parse_graph("U -> A; hidden: U"), "gadjid")
    with pytest.raises(kd.InvalidInput, match="cannot hold a PAG"):
        kd.to_matrix(kd.Pag([("A", "o->", "B")]), "gadjid")
