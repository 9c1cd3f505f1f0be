"""Every error that knowdag raises on purpose."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Hashable, Iterable

from knowdag.model.wording import printable, shortened

_QUOTED_TEXT_LIMIT = 200


class KnowdagError(Exception):
    """The base of all of knowdag's errors."""


class KnowdagWarning(UserWarning):
    """Input was read, but something in it was assumed or set aside."""


class InvalidInput(KnowdagError, ValueError):
    """A statement, argument, file or data table that cannot be used."""


class ParseError(InvalidInput):
    """Text that cannot be read. ``file``, ``line`` and ``text`` say where."""

    def __init__(
        self,
        reason: str,
        file: str | None = None,
        line: int | None = None,
        text: str | None = None,
    ) -> None:
        super().__init__(reason)
        self.file = file
        self.line = line
        self.text = text

    def __str__(self) -> str:
        place = describe_place(self.file, self.line)
        message = f"{place}: {self.args[0]}" if place else str(self.args[0])
        if self.text:
            message += "\n    " + printable(shortened(self.text.strip(), _QUOTED_TEXT_LIMIT))
        return message


class InvalidGraph(InvalidInput):
    """A graph that is malformed or stands for no DAG.

    ``cycle`` is a directed or chordless cycle. Where there is neither, ``stuck`` holds nodes
    of which none can be a sink among the others.
    """

    def __init__(
        self, reason: str, cycle: Iterable[Hashable] = (), stuck: Iterable[Hashable] = ()
    ) -> None:
        super().__init__(reason)
        self.cycle = tuple(cycle)
        self.stuck = tuple(stuck)


class HiddenVariables(ParseError, InvalidGraph):
    """Marks that this kind of graph cannot hold: a circle, a bidirected edge, or selection."""


class UnknownNode(InvalidInput):
    """A name that is no node of the graph. ``matches`` are the nodes it comes close to."""

    def __init__(
        self, reason: str, node: Hashable = None, matches: Iterable[Hashable] = ()
    ) -> None:
        super().__init__(reason)
        self.node = node
        self.matches = tuple(matches)


class OutOfRange(InvalidInput, IndexError):
    """An index past the end of a class."""


class LimitExceeded(KnowdagError):
    """knowdag gave up at a limit of time, work or size. This never means "no"."""


class UnsupportedQuery(KnowdagError):
    """The question has no exact answer for this kind of knowledge, or on this back end."""


class MissingDependency(KnowdagError, ImportError):
    """An optional package is needed. The message says what to install."""


def warn(message: str, file: str | None = None, line: int | None = None) -> None:
    """Tell the user what was assumed or set aside."""
    place = describe_place(file, line)
    # Python shows the line that a warning comes from, and the user's own says more than ours.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("knowdag."):
        frame, level = frame.f_back, level + 1
    warnings.warn(f"{place}: {message}" if place else message, KnowdagWarning, stacklevel=level)


def describe_place(file: str | None, line: int | None) -> str:
    """Say where some text stands, as far as that is known."""
    parts = [file] if file else []
    if line is not None:
        parts.append(f"line {line}")
    return ", ".join(parts)
