"""Sequences of calls pass, and faults in the state that a class hands on are caught."""

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.engine.dag_problem import DagProblem
from knowdag.model import deadline


def test_sequences_on_every_back_end():
    report = crosscheck.run(query="sequences", cases=60, seed=7)
    assert report.ok, str(report)
    assert report.checks == {"sequences": 180}


def planted():
    return crosscheck.run(query="sequences", backends=["auto"], cases=400).failure


def test_a_stale_inherited_answer_is_caught_shrunk_and_replayed(monkeypatch, tmp_path):
    adding = DagProblem.adding

    def forgetful(parent, knowledge):
        child = adding(parent, knowledge)
        if "mpdag" in vars(parent):
            child.mpdag = parent.mpdag
        return child

    with monkeypatch.context() as patch:
        patch.setattr(DagProblem, "adding", forgetful)
        failure = planted()
        assert [step.action for step in failure.case.steps][1] == "add"
        assert len(failure.case.steps) == 3 and "at step 3" in str(failure)
        failure.save(tmp_path / "failure.json")
        assert crosscheck.replay(tmp_path / "failure.json") == failure
    assert crosscheck.replay(tmp_path / "failure.json") is None


def test_a_timeout_that_leaves_a_wrong_answer_behind_is_caught(monkeypatch):
    def hasty(problem):
        if "verdict" not in vars(problem):
            problem.verdict = True
            deadline.check()
            problem.verdict = problem.solver.core(problem.solver.everything()) is None
        return problem.verdict

    monkeypatch.setattr(DagProblem, "consistent", property(hasty))
    assert planted().case.steps[0].action == "interrupt"


def test_sequences_are_not_for_a_function():
    with pytest.raises(kd.InvalidInput, match="own back ends"):
        crosscheck.run(len, "sequences")
