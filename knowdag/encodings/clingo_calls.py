"""clingo, made to respect a deadline and Ctrl-C as far as it can."""

from __future__ import annotations

import clingo

from knowdag.model import deadline

_SECONDS_BETWEEN_CHECKS = 0.05


def ground(text: str, *options: str) -> clingo.Control:
    """Ground a program. This cannot be interrupted, so callers bound its size."""
    deadline.check()
    control = clingo.Control(["--warn=none", *options])
    control.add("base", [], text)
    control.ground([("base", [])])
    deadline.check()
    return control


def wait(handle: clingo.SolveHandle) -> None:
    """Wait in short steps, between which Python sees Ctrl-C. Leaving a handle cancels it."""
    deadline.check()
    while not handle.wait(_SECONDS_BETWEEN_CHECKS):
        deadline.check()
