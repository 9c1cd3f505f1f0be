"""Programs written against each release, and what its users stored, keep working."""

import json
import pickle

import pytest

import knowdag as kd
from knowdag import crosscheck
from tests.helpers import ROOT
from tests.release import survey

SAMPLES = ROOT / "tests" / "samples"
RELEASES = ("a2104b8", "a0f6d53")
each_release = pytest.mark.parametrize("release", RELEASES)


def pinned(release, name):
    return json.loads((SAMPLES / release / f"{name}.json").read_text())


def each_entry(name):
    entries = [(release, *entry) for release in RELEASES for entry in pinned(release, name).items()]
    ids = [f"{release}-{key}" for release, key, _ in entries]
    return pytest.mark.parametrize(("release", "key", "old"), entries, ids=ids)


def grown(old, new):
    """Whether every call that fitted the old parameters means the same with the new."""
    positional = [p for p in old if p[1] != "KEYWORD_ONLY"]
    by_name = {name: default for name, _, default in new}
    return (
        [p[:2] for p in new[: len(positional)]] == [p[:2] for p in positional]
        and all(name in by_name and default in (None, by_name[name]) for name, _, default in old)
        and all(p[2] is not None or "VAR" in p[1] or p[0] in {q[0] for q in old} for p in new)
    )


@each_release
def test_every_call_still_fits(release):
    before, now = pinned(release, "signatures"), survey.signatures()
    assert before.keys() - now.keys() == set()
    calls = {name: old for name, old in before.items() if old is not None}
    assert {name: now[name] for name, old in calls.items() if not grown(old, now[name])} == {}


@each_release
def test_every_flag_and_choice_is_still_there(release):
    now = survey.flags()
    for command, flags in pinned(release, "flags").items():
        for flag, choices in flags.items():
            assert set(choices) <= set(now[command][flag]), (command, flag)


@each_entry("json_keys")
def test_every_json_key_is_still_there(release, key, old):
    (old_status, old_keys), (status, keys) = old, survey.json_keys(key)
    assert status == old_status
    assert set(old_keys) - set(keys) == set()


@each_entry("pickles")
def test_pickles_open_whole(release, key, old):
    attributes = old if isinstance(old, dict) else ()
    value = pickle.loads((SAMPLES / release / "pickles" / f"{key}.pickle").read_bytes())
    assert str(value) and repr(value)
    for copy in (value, pickle.loads(pickle.dumps(value))):
        assert survey.contents(copy, attributes) == old


@each_release
def test_saved_files_open_whole(release):
    rc = kd.load(SAMPLES / release / "class.json")
    assert rc.graph == kd.parse_graph(survey.KITE)
    assert rc.knowledge == kd.parse_knowledge(survey.EVERY_KIND)
    assert crosscheck.replay(SAMPLES / release / "failure.json", lambda graph, knowledge: True)


def test_dags_keep_their_numbers_and_seeds_their_samples():
    for number, (nodes, arcs, lines, knowledge, old) in pinned("a2104b8", "numbering").items():
        rc = kd.restrict(kd.Graph(arcs, lines, nodes), knowledge)
        assert survey.numbering(rc) == old, number


@each_entry("graph_files")
def test_graph_files_with_odd_names_open_whole(release, key, old, saved):
    assert kd.read_graph(saved(old)) == kd.Graph(*survey.ODD_GRAPH)
