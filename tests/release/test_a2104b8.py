"""Programs written against the first release, and what its users stored, keep working."""

import json
import pickle

import pytest

import knowdag as kd
from knowdag import crosscheck
from tests.helpers import ROOT
from tests.release import survey

SAMPLES = ROOT / "tests" / "samples" / "a2104b8"


def pinned(name):
    return json.loads((SAMPLES / f"{name}.json").read_text())


def grown(old, new):
    """Whether every call that fitted the old parameters means the same with the new."""
    positional = [p for p in old if p[1] != "KEYWORD_ONLY"]
    by_name = {name: default for name, _, default in new}
    return (
        [p[:2] for p in new[: len(positional)]] == [p[:2] for p in positional]
        and all(name in by_name and default in (None, by_name[name]) for name, _, default in old)
        and all(p[2] is not None or "VAR" in p[1] or p[0] in {q[0] for q in old} for p in new)
    )


def test_every_call_still_fits():
    now = survey.signatures()
    assert pinned("signatures").keys() - now.keys() == set()
    calls = {name: old for name, old in pinned("signatures").items() if old is not None}
    assert {name: now[name] for name, old in calls.items() if not grown(old, now[name])} == {}


def test_every_flag_and_choice_is_still_there():
    now = survey.flags()
    for command, flags in pinned("flags").items():
        for flag, choices in flags.items():
            assert set(choices) <= set(now[command][flag]), (command, flag)


@pytest.mark.parametrize("line", pinned("json_keys"))
def test_every_json_key_is_still_there(line):
    (old_status, old_keys), (status, keys) = pinned("json_keys")[line], survey.json_keys(line)
    assert status == old_status
    assert set(old_keys) - set(keys) == set()


@pytest.mark.parametrize("name", pinned("pickles"))
def test_pickles_open_whole(name):
    expected = pinned("pickles")[name]
    attributes = expected if isinstance(expected, dict) else ()
    value = pickle.loads((SAMPLES / "pickles" / f"{name}.pickle").read_bytes())
    assert str(value) and repr(value)
    for copy in (value, pickle.loads(pickle.dumps(value))):
        assert survey.contents(copy, attributes) == expected


def test_saved_files_open_whole():
    rc = kd.load(SAMPLES / "class.json")
    assert rc.graph == kd.parse_graph(survey.KITE)
    assert rc.knowledge == kd.parse_knowledge(survey.EVERY_KIND)
    assert crosscheck.replay(SAMPLES / "failure.json", lambda graph, knowledge: True)


def test_dags_keep_their_numbers_and_seeds_their_samples():
    for number, (nodes, arcs, lines, knowledge, expected) in pinned("numbering").items():
        rc = kd.restrict(kd.Graph(arcs, lines, nodes), knowledge)
        assert survey.numbering(rc) == expected, number


@pytest.mark.parametrize("format", pinned("graph_files"))
def test_graph_files_with_odd_names_open_whole(format, saved):
    assert kd.read_graph(saved(pinned("graph_files")[format])) == kd.Graph(*survey.ODD_GRAPH)
