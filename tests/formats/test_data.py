import datetime

import numpy as np
import pandas as pd
import pytest

import knowdag as kd
from knowdag.formats.data import Covariances, Data, variables
from knowdag.formats.data_files import header

GRAPH = kd.parse_graph("A -> B -> C")
COLUMNS = {"C": [0.5, 1.5, 2.5, 4.0], "B": ["low", "high", "low", "none"], "A": [3, 1, 4, 15]}
# Of A, B and C; no two entries are alike, so any mix-up of names shows.
SQUARE = np.array([[1.0, 0.5, 0.25], [0.5, 2.0, 0.125], [0.25, 0.125, 3.0]])
SHUFFLED = pd.DataFrame(SQUARE, list("ABC"), list("ABC")).loc[list("CAB"), list("CAB")]


def polars():
    return pytest.importorskip("polars")


def contents(table):
    return [
        column.values.tolist()
        if column.levels is None
        else [column.levels[v] for v in column.values]
        for column in table.columns.values()
    ]


@pytest.mark.parametrize(
    "make",
    [
        lambda saved: COLUMNS,
        lambda saved: pd.DataFrame(COLUMNS),
        lambda saved: pd.DataFrame(COLUMNS).convert_dtypes(),
        lambda saved: pd.DataFrame(COLUMNS).to_records(index=False),
        lambda saved: list(zip(*(COLUMNS[name] for name in "ABC"), strict=True)),
        lambda saved: polars().DataFrame(COLUMNS),
        lambda saved: polars().LazyFrame(COLUMNS),
        lambda saved: saved(pd.DataFrame(COLUMNS).to_csv()),
        lambda saved: saved(pd.DataFrame(COLUMNS).to_csv(sep=";", decimal=",", index=False)),
    ],
)
@pytest.mark.filterwarnings("ignore:.* have no names")
def test_every_kind_of_table_gives_the_same_columns(make, saved):
    table = Data(make(saved), GRAPH).table(range(3))
    assert contents(table) == [COLUMNS[name] for name in "ABC"]
    assert table.columns[1].levels == ("high", "low", "none")
    assert table.design([1, 0]).tolist() == [[1, 0, 3], [0, 0, 1], [1, 0, 4], [0, 1, 15]]


def test_only_the_columns_in_use_must_exist_and_be_complete():
    data = Data({"A": [1.5, 2.5], "B": [None, "<5"], "other": [[], []]}, GRAPH)
    assert contents(data.table([0])) == [[1.5, 2.5]]
    with pytest.raises(kd.UnknownNode, match="no column for C"):
        data.table([0, 2])


@pytest.mark.filterwarnings("ignore:.* have no names")
def test_hidden_nodes_need_no_column_and_get_none():
    graph = kd.Graph([("U", "A"), ("U", "B")], hidden=["U"])
    for source in ([[1, 2]], [[0, 1, 2]], {"U": [0], "A": [1], "B": [2]}):
        data = Data(source, graph)
        assert (data.nodes, contents(data.table([1, 2]))) == ({1, 2}, [[1], [2]])


GAPS = {"A": [1.5, None, 3.5, 4.5], "B": ["x", "y", None, "z"], "C": [None] * 4}


@pytest.mark.parametrize(
    "make",
    [
        lambda saved: GAPS,
        lambda saved: {**GAPS, "B": ["x", "y", np.nan, "z"]},
        lambda saved: pd.DataFrame(GAPS),
        lambda saved: pd.DataFrame(GAPS).convert_dtypes(),
        lambda saved: pd.DataFrame(GAPS).astype({"B": "category"}),
        lambda saved: polars().DataFrame(GAPS),
        lambda saved: polars().DataFrame(GAPS).cast({"B": polars().Categorical}),
        lambda saved: saved("A\tB\tC\n1.5\tx\t*\n*\ty\t*\n3.5\tNA\t*\n4.5\tz\t*\n"),
    ],
)
def test_incomplete_rows_are_dropped_only_on_request(make, saved):
    data = Data(make(saved), GRAPH)
    with pytest.raises(kd.InvalidInput, match=r"B has a missing value.*drop_incomplete"):
        data.table([1])
    table = data.table([0, 1], drop_incomplete=True)
    assert contents(table) == [[1.5, 4.5], ["x", "z"]]
    assert (table.rows, table.dropped, table.columns[1].levels) == (2, 2, ("x", "z"))
    assert table.notes == ("Dropped 2 of 4 rows, for gaps in A, B.",)


def test_a_categorical_type_keeps_its_order():
    frame = pd.DataFrame({"A": pd.Categorical([3, 1, 3], categories=[3, 2, 1])})
    assert Data(frame, GRAPH).table([0]).columns[0].levels == (3, 1)
    frame = polars().DataFrame({"A": ["a", "z"]}, schema={"A": polars().Enum(["z", "a"])})
    assert Data(frame, GRAPH).table([0]).columns[0].levels == ("z", "a")


def test_numbers_are_categories_only_when_declared():
    source = {"A": [10, 2] * 4, "B": [True, False] * 4, "C": ["1", "2+"] * 4, "spare": [0] * 8}
    [note] = Data(source, GRAPH).table([0, 1]).notes
    assert "a few whole ones: A, B" in note
    with pytest.raises(kd.InvalidInput, match=r"row 2: the column C has '2\+'.*categorical="):
        Data(source, GRAPH).table([2])
    table = Data(source, GRAPH, ["a", "B", "C", "spare"]).table(range(3))
    assert [c.levels for c in table.columns.values()] == [(2, 10), (False, True), ("1", "2+")]
    assert table.notes == ()
    assert Data(source, GRAPH, "A").is_categorical(0)
    with pytest.raises(kd.UnknownNode, match="no node D"):
        Data(source, GRAPH, ["D"])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([f"{n}%" for n in range(40)], "40 different texts"),
        ([1, 2, "1_2"], "'1_2', which is no finite number"),
        ([1, np.inf], "'inf', which is no finite number"),
        ([datetime.date(2020, 1, 1)] * 3, "neither real numbers nor categories"),
        (np.array(["2020-01-01"], "datetime64[D]"), "plain real numbers"),
        ([[1, 2], [3]], "flat"),
    ],
)
def test_columns_that_are_neither_numbers_nor_categories(cells, message):
    with pytest.raises(kd.InvalidInput, match=message):
        Data({"A": cells}, GRAPH).table([0])


@pytest.mark.parametrize(
    "make",
    [
        lambda: SHUFFLED,
        lambda: SHUFFLED.loc[list("BCA")],
        lambda: SHUFFLED.reset_index(drop=True),
        lambda: SHUFFLED.loc[list("BCA")].reset_index(),
        lambda: SHUFFLED.loc[list("BCA")].to_dict(),
        lambda: polars().DataFrame(SHUFFLED.to_dict("list")),
        lambda: polars().LazyFrame(SHUFFLED.to_dict("list")),
        lambda: polars().DataFrame(SHUFFLED.loc[list("BCA")].reset_index().to_dict("list")),
    ],
)
def test_a_covariance_is_matched_by_its_names(make):
    assert Covariances(make(), GRAPH).block(range(3)).tolist() == SQUARE.tolist()
    assert variables(make(), is_covariance=True) == list("CAB")


@pytest.mark.parametrize(
    "text",
    [
        "100\nA\tB b\n1.0000\n0.5000\t2.0000\n",
        "100\nA\tB b\t\n1.0000\t\n0.5000\t2.0000\t\n",
        "100\nA\tB b\n1.0000\t0.5000\n0.5000\t2.0000\n",
        "100\nA\tB b\n1,0000\n0,5000\t2,0000\n",
        "100\nA\tB b\tD\n1.0000\n0.5000\t2.0000\n*\t*\t*\n",
        "/Covariance\n100\nA,B b\n1\n.5,2\n\n/knowledge\naddtemporal\n",
    ],
)
def test_tetrads_covariance_files(text, saved):
    found = Covariances(saved(text), kd.Graph([("B b", "A")]))
    assert (found.block([0, 1]).tolist(), found.sample_size) == ([[2, 0.5], [0.5, 1]], 100)
    assert header(saved(text))[:2] == ["A", "B b"]
    with pytest.raises(kd.ParseError, match="this is a covariance"):
        Data(saved(text), GRAPH)


def test_faulty_tetrad_covariances(saved):
    with pytest.raises(kd.ParseError, match="lower triangle"):
        Covariances(saved("100\nA\tB\tC\n1\n0.5\t2\n"), GRAPH)
    with pytest.raises(kd.InvalidInput, match="missing value in the column A"):
        Covariances(saved("100\nA\tB\n1\n*\t2\n"), GRAPH).block([0, 1])


@pytest.mark.parametrize(
    "text",
    [
        "a,b c\n1,2\n3,4\n",
        "a,b c\n1,\n3,\n",
        "a,b c\n",
        ",a,b c\n0,1,2\n1,3,4\n",
        '"a" "b c"\n"1" 1 2\n"2" 3 4\n',
        "My study\n\na;b c\n1,5;2\n3;4\n",
    ],
)
def test_the_header_of_a_data_file(text, saved):
    assert header(saved(text)) == ["a", "b c"]


def test_a_file_with_no_header(saved):
    with pytest.raises(kd.ParseError, match="not a header"):
        header(saved("1.5,2\n3,4\n"))
