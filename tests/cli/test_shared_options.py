"""The options that all commands share, and the guard on their files."""

import json
import os

import pytest

import knowdag as kd
from knowdag.cli import main
from knowdag.cli.paths import INPUT_FILE, OUTPUT_FILE


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    contents = {
        "graph.txt": "X3 -- X2\nX2 -- X1\n",
        "known.txt": "X1 -> X2\n",
        "data.csv": "rain,soil,crop yield\n1,2,3\n2,1,5\n",
        "pag.txt": "A o-> B\nC o-> B\n",
    }
    for name, content in contents.items():
        (tmp_path / name).write_text(content)
    return contents


@pytest.mark.parametrize(
    "names",
    [
        "rain,soil,crop yield",
        'rain, soil, "crop yield"',
        "data.csv",
        "X3=crop yield,X1=rain,X2=soil",
    ],
)
def test_nodes_gives_generated_nodes_their_names(names, command):
    status, out, _ = command(
        "decompose", "graph.txt", "--nodes", names, "-k", "rain -> soil", "--json"
    )
    assert status == 0
    assert sorted(json.loads(out)["mpdag"]["directed"]) == [
        ["rain", "soil"],
        ["soil", "crop yield"],
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-k", "rain -> soil"], "--nodes"),
        (["--nodes", "rain,soil"], "2 names"),
        (["--nodes", "rain,,soil"], "empty name"),
        (["--nodes", "rain,rain,soil"], "rain"),
        (["--nodes", "X1=a,X1=b"], "each old name once"),
        (["--nodes", "X1=a,b,c"], "mixes"),
        (["--nodes", "X9=a"], "no node X9"),
        (["--nodes", "absent.csv"], "cannot read absent.csv"),
    ],
)
def test_bad_names(options, cause, command):
    status, _, err = command("count", "graph.txt", *options)
    assert status == 2
    assert cause in err


def test_a_saved_class_is_renamed_with_its_knowledge(command):
    command("convert", "graph.txt", "known.txt", "-o", "class.json")
    assert (
        command("convert", "class.json", "--nodes", "a,b,c", "--to", "knowledge").out == "a -> b\n"
    )


def test_ignore_unknown(command):
    options = "count", "graph.txt", "-k", "X1 -> X2; age -> X1"
    assert command(*options).status == 2
    status, out, err = command(*options, "--ignore-unknown")
    assert (status, out) == (0, "1\n")
    assert "the graph lacks age: set aside 1 of 2" in err


def test_a_conflict_names_the_next_step(command):
    status, out, _ = command("decompose", "graph.txt", "-k", "X1 -> X2 <- X3")
    assert status == 1
    assert "`knowdag check`" in out.splitlines()[-1]


def test_prior(command, saved):
    prior = saved("0,-1,-1\n-1,0,-1\n1,-1,0\n")
    assert (
        command("convert", "graph.txt", "--prior", prior, "--to", "knowledge").out == "X1 ~> X3\n"
    )


def test_convert_takes_a_pag(command, saved):
    pag = kd.parse_pag("A o-> B <-o C")
    for name in ("pag.json", "pag.dot", "pag.csv"):
        assert command("convert", "pag.txt", "-o", name).status == 0
        assert kd.read_pag(name) == pag
    assert command("convert", "pag.txt", "-k", "A <-> B", "-o", "class.json").status == 0
    assert kd.load("class.json").knowledge == kd.parse_knowledge("A <-> B")
    assert command("convert", saved("A -> B"), "--pag", "--cpdag").out == "A o-o B\n"


@pytest.mark.parametrize(
    ("graph", "line", "view"),
    [
        ("A -- B -- C -- D", "-x A,B -y D -z C", {"x": ["A", "B"], "y": "D", "z": "C"}),
        ("A -- B -- C -- D", "--around A --radius 2", {"around": "A", "radius": 2}),
        ("A -- B -- C -- D", "--shares", {"shares": True}),
        ("A -- B -- C -- D", "--no-tiers", {"tiers": False}),
        ("A o-o B o-o C", "-x A -y C", {"x": "A", "y": "C"}),
        ("dag { A [e] B [a] C [o] A -> C  B -> C }", "", {"x": "A", "y": "C", "z": "B"}),
        ("dag { A [e] B [a] C [o] A -> C  B -> C }", "-x B", {"x": "B", "y": "C"}),
        ("dag { A [e] A -> C  B -> C }", "", {"x": "A"}),
    ],
)
def test_the_options_of_draw(graph, line, view, command, saved):
    path, tiers = saved(graph), "tiers: A, B < C"
    rc = kd.restrict((kd.read_pag if "o-o" in graph else kd.read_graph)(path), tiers)
    drawn = command("draw", path, "-k", tiers, *line.split())
    assert drawn.out == kd.draw(rc, **view).svg != kd.draw(rc).svg


def test_draw_shows_colliders_that_clash(command, saved):
    status, out, err = command("draw", saved("a -> b <-> c <- d"), "--shares", "-x", "a")
    assert (status, out[:4]) == (0, "<svg")
    assert "drawn without the shares" in err


def test_a_format_that_loses_hidden_nodes_warns_once(command, saved):
    graph = saved("U -> A; hidden: U")
    status, _, err = command("convert", graph, "--to-matrix", "pag", "-o", "matrix.csv")
    assert (status, err.count("warning:")) == (0, 1)


@pytest.mark.parametrize(
    "line",
    [
        "repair graph.txt known.txt --knowledge-out graph.txt",
        "repair graph.txt known.txt --graph-out out.txt --knowledge-out ./out.txt",
        "repair graph.txt known.txt -o known.txt",
        "decompose -o graph.txt graph.txt",
        "convert graph.txt -o link.txt",
        "convert graph.txt -o twin.txt",
        "convert graph.txt --nodes data.csv -o data.csv",
        "draw graph.txt --blacklist data.csv -o data.csv",
        "effect graph.txt -x X1 -y X2 --data data.csv --plot data.csv",
    ],
)
def test_no_output_destroys_a_file(line, command, files, tmp_path):
    os.symlink("graph.txt", "link.txt")
    os.link("graph.txt", "twin.txt")
    status, _, err = command(*line.split())
    assert status == 2
    assert "would overwrite" in err
    assert {name: (tmp_path / name).read_text() for name in files} == files
    assert not (tmp_path / "out.txt").exists()


def test_what_destroys_nothing_is_allowed(command):
    discarded = "--graph-out", os.devnull, "--knowledge-out", os.devnull
    assert command("repair", "graph.txt", "known.txt", "known.txt", *discarded).status == 0
    for _ in range(2):
        assert command("convert", "graph.txt", "-o", "again.json").status == 0


def test_every_file_option_is_guarded():
    unguarded = [
        f"{name} {option.opts[-1]}"
        for name, command in vars(main)["_knowdag"].commands.items()
        for option in command.params
        if "FILE" in (option.metavar or "") and option.type not in (INPUT_FILE, OUTPUT_FILE)
    ]
    # A replay saves nothing, and its file is usually the default of --save.
    assert unguarded == ["crosscheck --replay"]
