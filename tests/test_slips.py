"""Slips that newcomers make. Each gets a warning, or an error that names it."""

import shlex
import shutil

import pandas as pd
import polars as pl
import pytest

import knowdag as kd
from tests.helpers import ROOT, restricted

EXAMPLES = ROOT / "examples"
DATA = pd.read_csv(EXAMPLES / "study.csv")
LEARNED = kd.read_graph(EXAMPLES / "learned.txt")
EFFECT = "effect learned.txt -x weight -y pressure"


@pytest.fixture
def typed(command, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "pag.txt").write_text("A o-> B; C o-> B")
    (tmp_path / "one.txt").write_text("income -- exercise -> weight <- diet; weight -> pressure")
    monkeypatch.chdir(tmp_path)
    return lambda line: command(*shlex.split(line))


@pytest.mark.parametrize(
    "form",
    [
        lambda saved: DATA.cov(),
        lambda saved: DATA.corr().reset_index(),
        lambda saved: pl.DataFrame(DATA.cov().to_dict("list")),
        lambda saved: saved(DATA.cov().to_csv()),
        lambda saved: saved(DATA.cov().to_csv(index=False, sep=";", decimal=",")),
    ],
)
def test_a_covariance_is_not_taken_for_data(form, saved):
    for query in (
        lambda data: kd.restrict(LEARNED).possible_effects("weight", "pressure", data),
        lambda data: kd.local_tests(LEARNED, data),
        lambda data: kd.refit(LEARNED, (), data),
    ):
        with pytest.raises(kd.InvalidInput, match="give it as covariance="):
            query(form(saved))


def test_data_may_be_square():
    data = {"A": [0, 1, 2, 3], "B": [1, 3, 4, 8], "C": [0, 1, 0, 2], "D": [5, 1, 4, 2]}
    effects = restricted("A -> B; C; D").possible_effects("A", "B", data)
    assert effects.values == pytest.approx([11 / 5])


def test_a_bare_array_says_how_it_was_matched():
    rows = DATA[["weight", "pressure"]].to_numpy()
    with pytest.warns(kd.KnowdagWarning, match="taken for X2, X1") as caught:
        restricted("X2 -> X1").possible_effects("X2", "X1", rows)
    assert caught[0].filename == __file__
    by_name = restricted("weight -> pressure").possible_effects("weight", "pressure", DATA)
    assert restricted("X1 -> X2").possible_effects("X1", "X2", rows).values == by_name.values


@pytest.mark.parametrize(("graph", "names"), [("b -> a", ["a", "b"]), ("X2 -> X1", ["a", "b"])])
def test_relabel_says_when_position_may_mislead(graph, names):
    for parse in (kd.parse_graph, kd.parse_pag):
        with pytest.warns(kd.KnowdagWarning, match="to a, b, by position"):
            assert parse(graph).relabel(names) == parse("a -> b")


def test_a_lone_name_may_be_a_file():
    with pytest.warns(kd.KnowdagWarning, match="read_graph reads files"):
        assert kd.parse_graph("learned.txt").nodes == ("learned.txt",)
    assert kd.parse_graph("a.txt--b.txt").nodes == ("a.txt", "b.txt")


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda rc: kd.parse_pag("out/fci.txt"), "read_pag reads files"),
        (lambda rc: rc.add("examples/knowledge.txt"), "read_knowledge reads files"),
        (lambda rc: rc.add("tiers age < weight"), "expected ':' after tiers"),
        (lambda rc: rc.add("tiers: age income < weight"), "a comma between"),
        (lambda rc: rc.add("tiers: age > weight"), "from early to late"),
        (lambda rc: rc.entails("age _||_ income"), "is_separated"),
        (lambda rc: rc.possible_effects(DATA, "exercise", "pressure"), "a data frame stands"),
        (lambda rc: kd.refit(rc.graph, DATA), r"refit\(graph, knowledge, data\)"),
        (lambda rc: kd.restrict(rc.repair()), r"\.restricted"),
        (lambda rc: kd.format_graph(rc), r"mpdag\(\)"),
    ],
)
def test_errors_of_the_library(slip, cause):
    with pytest.raises(kd.InvalidInput, match=cause):
        slip(kd.restrict(LEARNED))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("test learned.txt study.csv", "after --data"),
        ("refit learned.txt knowledge.txt", "--data or --covariance"),
        ("refit none -k 'age -> IQ' --data study.csv", "the data have no column for IQ"),
        ("check learned.txt 'age ~> weight'", "after -k"),
        ("check learned.txt -k knowledge.txt", "without -k"),
        ("count pag.txt --shares", "count --shares works on DAGs only"),
    ],
)
def test_errors_of_the_command(line, cause, typed):
    status, _, errors = typed(line)
    assert status == 2 and cause in errors


@pytest.mark.parametrize(
    ("line", "slip", "warning"),
    [
        ("decompose learned.txt -o", "a.dot", "as JSON, whatever the ending"),
        ("repair learned.txt -o", "a.png", "as JSON, whatever the ending"),
        ("convert learned.txt -o", "a.png", "draw makes pictures"),
        (EFFECT, "--method optimal", "--method has no effect"),
        (EFFECT, "--limit 2", "--limit has no effect"),
        ("draw learned.txt", "--radius 2", "--radius has no effect"),
        ("refit learned.txt --data study.csv", "--backend sat", "--backend has no effect"),
    ],
)
def test_warnings_of_the_command(line, slip, warning, typed):
    status, _, errors = typed(f"{line} {slip}")
    assert status == 0 and warning in errors
    assert typed(line + " a.json" * line.endswith("-o"))[::2] == (0, "")


def test_noise_is_not_shown_as_doubt_about_the_graph(typed):
    line = "effect one.txt -x exercise -y pressure --data study.csv"
    assert "all rows estimate the same effect" in typed(line).out
    assert len(typed(f"{line} --method minimal --json").json["effects"]) == 1
