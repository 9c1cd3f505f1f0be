"""Judging a sequence of calls on one class and its descendants, where state is handed on."""

from __future__ import annotations

import os
import pickle
import tempfile
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from knowdag.crosscheck.queries import SINGLE_QUERIES
from knowdag.crosscheck.query import Query, Wrong, may_refuse
from knowdag.crosscheck.reference import Reference
from knowdag.crosscheck.steps import Step
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass, load
from knowdag.model import deadline
from knowdag.model.errors import UnsupportedQuery

# A repair answers a timeout with its best so far, which is not for a judge of optima.
STEP_QUERIES = tuple(name for name in SINGLE_QUERIES if "repair" not in name)


def _judge(answer: tuple[RestrictedClass, Sequence[Step]], truth: Reference) -> None:
    first, steps = answer
    classes = [(first, truth)]
    for number, step in enumerate(steps, 1):
        rc, known = classes[-1 - step.back % len(classes)]
        if step.statement is not None:
            classes.append((rc.add(step.statement), known.adding(step.statement)))
        elif step.action == "pickle":
            classes.append((pickle.loads(pickle.dumps(rc)), known))
        elif step.action == "save":
            classes.append((_reloaded(rc), known))
        else:
            try:
                _ask(rc, step, known)
            except Wrong as wrong:
                raise Wrong(f"at step {number}, {step}:\n{wrong}") from None


def _reloaded(rc: RestrictedClass) -> RestrictedClass:
    with tempfile.TemporaryDirectory() as folder:
        rc.save(path := os.path.join(folder, "class.json"))
        again: RestrictedClass = load(path, backend=problem_of(rc).options.backend)
    return again


def _ask(rc: RestrictedClass, step: Step, truth: Reference) -> None:
    query = SINGLE_QUERIES[step.query]
    if not query.applies(truth):
        return
    arguments = query.arguments(truth)
    try:
        # Time is the number of times that it was asked, so every run stops at the same place.
        with deadline.running(step.checks - 0.5 if step.checks else None, count().__next__):
            answer: Any = query.ask(rc, *arguments)
            answer = list(answer) if isinstance(answer, Iterator) else answer
        query.judge(answer, truth)
    except deadline.TimedOut:
        if not step.checks:
            raise
    except UnsupportedQuery as error:
        if not may_refuse(error, query, rc, truth):
            raise


SEQUENCES = Query(lambda rc, steps: (rc, steps), _judge, ("steps",), by_oracles=True)
