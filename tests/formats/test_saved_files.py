"""Files as people save them, and files that are damaged."""

import random
import warnings
from contextlib import suppress

import pytest

import knowdag as kd
from tests.helpers import ROOT

GRAPH = kd.parse_graph('café -> "b c" -- D')
KNOWLEDGE = kd.parse_knowledge('café -> "b c"; "b c" -> D')
DATA = "café,b c,D\n1.5,3.5,1\n2.5,4.5,0\n0.5,1.5,2\n3.5,7.5,7\n"
# With these x and y, the sum of products is 9.5 and the sum of squares 5.
SLOPE = 1.9


def read_graph(path):
    return kd.read_graph(path) == GRAPH


def read_knowledge(path, format=None):
    return kd.read_knowledge(path, format=format) == KNOWLEDGE


def read_whitelist(path):
    return read_knowledge(path, "whitelist")


def read_data(path):
    return kd.restrict(GRAPH).possible_effects("café", "b c", path).values == (
        pytest.approx(SLOPE),
    )


TABLES = [
    ("from,to\ncafé,b c\nb c,D\nD,b c\n", read_graph),
    (",café,b c,D\ncafé,0,2.0,0\nb c,3.0,0,3\nD,0,3,0\n", read_graph),
    ("from,to\ncafé,b c\nb c,D\n", read_whitelist),
    (DATA, read_data),
]
TYPED = [
    *((kd.format_graph(GRAPH, name), read_graph) for name in ("text", "dot", "dagitty")),
    ('café -> "b c"\n"b c" -> D\n', read_knowledge),
    ('/knowledge\nrequiredirect\ncafé "b c"\n"b c" D\n', read_knowledge),
]
SAMPLES = [
    *TABLES,
    *TYPED,
    *((kd.format_graph(GRAPH, name), read_graph) for name in ("json", "tetrad")),
]
SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", " \t\n"),
    "markdown fence": lambda text: f"```csv\n{text}```\n",
    "no last line end": str.rstrip,
}
SPREADSHEETS = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "title": lambda text: "Study of 2024,,\n,,\n" + text,
    "declared separator": lambda text: "sep=,\n" + text,
    "empty columns": lambda text: text.replace("\n", ",,\n"),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(("text", "is_right"), SAMPLES)
@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_any_system(text, is_right, saving, saved):
    assert is_right(saved(SAVINGS[saving](text)))


@pytest.mark.parametrize("saving", SPREADSHEETS)
@pytest.mark.parametrize(("text", "is_right"), TABLES)
@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_spreadsheets(text, is_right, saving, saved):
    assert is_right(saved(SPREADSHEETS[saving](text)))


@pytest.mark.parametrize(("text", "is_right"), TYPED)
def test_word_processors(text, is_right, saved):
    assert is_right(saved(text.replace('"b c"', "“b c”").replace("->", "→").replace("--", "–")))


@pytest.mark.parametrize(("text", "is_right"), [*TABLES, *TYPED])
@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_a_western_code_page_is_read_with_a_warning(text, is_right, saved):
    with pytest.warns(kd.KnowdagWarning, match="Windows-1252"):
        assert is_right(saved(text.encode("cp1252")))


def test_another_code_page_must_be_named(saved):
    path = saved("курение -> болезнь".encode("cp1251"))
    with pytest.raises(kd.ParseError, match="give the encoding"):
        kd.read_graph(path)
    assert kd.read_graph(path, encoding="cp1251").nodes == ("курение", "болезнь")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DATA.replace("4.5", "NA"), 'line 3: the column "b c" has a missing value'),
        (DATA.replace(",7.5,7\n", "\n"), 'line 5: the column "b c" has a missing value'),
        (DATA.replace("4.5", "<0.1"), "line 3.*no finite number"),
        (DATA.replace("4.5", "4,5"), "line 3: this row has 4 cells"),
        (DATA.replace(",", ";").replace("4.5", "4,5"), "line 3: 4,5 is ambiguous"),
        (DATA.replace(",", ";").replace("0.5", "6.5").replace(".5", ".500"), "may group thousands"),
        (b"PK\x03\x04", "Excel workbook"),
        ("", "empty"),
    ],
)
def test_bad_data_files(content, message, saved):
    with pytest.raises(kd.ParseError, match=message):
        read_data(saved(content))


FUZZED = [
    *SAMPLES,
    ("tiers: A, B < C @ 2\nnot (A -> any(B, C) or root: D) => 'x' !~> B", read_knowledge),
    ("addtemporal\n1* A B\n2- C\nforbiddengroup\nA B\nC\nforbiddirect\nA* D", read_knowledge),
    ('digraph { subgraph s { node [a=<b>] 1:p -> {2 3} [dir=back] } "a"+"b" }', read_graph),
    ("3 4\n1 2\n2 3\n1 3\n3 2\n", read_graph),
    ((ROOT / "tests" / "samples" / "class_v1.json").read_text(), kd.load),
    (
        "/covariance\n9\ncafé D\n1\n.5 1\n",
        lambda path: kd.restrict(kd.parse_graph("café -> D")).possible_effects(
            "café", "D", None, path
        ),
    ),
]
PIECES = [
    *"\"'\\\n\t ,;:#@<>-~!(){}[]=*.019\0é“²٣",
    "->",
    "--",
    "1e999",
    "nan",
    "null",
    "\\u",
    "[]",
]


@pytest.mark.parametrize(("text", "read"), FUZZED)
def test_damaged_files_give_a_result_or_our_error(text, read, saved):
    rng = random.Random(text)
    refused = 0
    for _ in range(400):
        damaged = text
        for _ in range(rng.randint(1, 4)):
            start, source = (rng.randint(0, len(damaged)) for _ in range(2))
            piece = rng.choice(["", rng.choice(PIECES), damaged[source : source + 9]])
            damaged = damaged[:start] + piece + damaged[start + rng.choice((0, 1, 1, 5)) :]
        refused += 1
        with warnings.catch_warnings(), suppress(kd.KnowdagError):
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", kd.KnowdagWarning)
            read(saved(damaged))
            refused -= 1
    assert refused > 0
