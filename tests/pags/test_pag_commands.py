import pytest

import knowdag as kd

CHAIN = "A o-o B\nB o-o C\n"


@pytest.fixture
def chain(saved):
    return saved(CHAIN)


def test_decompose_prints_and_saves_the_essential_graph(command, chain, tmp_path):
    result = command("decompose", chain, "-k", "root: A", "-o", tmp_path / "class.json")
    assert result.status == 0
    assert "decides 3 of 4 circles" in result.out and "B -> C" in result.out
    assert kd.load(tmp_path / "class.json").essential() == kd.parse_pag("A o-> B; B -> C")
    forced = command("decompose", tmp_path / "class.json", "--json").json["forced"]
    assert forced == [["A", "o->", "B"], ["B", "->", "C"]]
    assert command("decompose", chain, "-k", "root: A, C").status == 1
    assert command("decompose", chain, "--pairwise").status == 2


def test_ask_and_equivalent(command, chain):
    assert "holds in every MAG" in command("ask", chain, "-k", "root: A", "-q", "B ~> C").out
    undecided = command("ask", chain, "-k", "root: A", "-q", "A -> B")
    assert undecided.status == 1 and "A <-> B" in undecided.out
    assert command("ask", chain, "-q", "A _||_ C | B").status == 0
    assert command("equivalent", chain, "-k", "A -> B", "-K", "A ~> C").status == 0
    different = command("equivalent", chain, "-k", "A -> B", "-K", "B !~> A")
    assert different.status == 1 and "A <-> B" in different.out


def test_count_and_list(command, chain):
    assert command("count", chain).out == "5\n"
    listed = command("list", chain, "-k", "root: A").out.splitlines()
    assert sorted(listed) == ["A -> B; B -> C", "A <-> B; B -> C"]


def test_an_invalid_pag_is_checked_and_then_repaired(command, saved, tmp_path):
    broken = saved("D o-> A; A -> B; B -> C; A <-> C")
    result = command("check", broken)
    assert result.status and "almost directed cycle" in result.out + result.err
    assert command("repair", broken, "--fix-graph", "-o", tmp_path / "fixed.json").status == 0
    assert command("check", tmp_path / "fixed.json").status == 0


def test_effect_names_a_set_or_the_edge_that_may_be_confounded(command, saved):
    study = saved("I o-> X; W o-> X; W -> Y; X -> Y")
    assert command("effect", study, "-x", "X", "-y", "Y").status == 0
    result = command("effect", study, "-x", "I", "-y", "Y")
    assert "may be confounded" in result.out


def test_crosscheck_takes_the_family_and_a_pag_file(command, chain):
    for choice in (["--family", "pag"], ["--graph", chain]):
        result = command("crosscheck", *choice, "--cases", 3, "--query", "essential")
        assert result.status == 0 and "No disagreement" in result.out
