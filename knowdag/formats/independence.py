"""Questions of the form ``A, B _||_ C | D, E``."""

from __future__ import annotations

import re
from typing import NamedTuple

from knowdag.formats.tokens import END, items
from knowdag.model.errors import ParseError
from knowdag.model.names import quote

# Quoted names and comments are matched only so that the marks inside them are passed over.
_MARK = re.compile(
    r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[“„”][^“”]*[”“]|‘[^’]*’|\#.*)
    | (?P<independent>_\|\|_|⊥⊥?|⫫) | (?P<given>\|)""",
    re.VERBOSE,
)


class Independence(NamedTuple):
    """The claim that ``z`` separates ``x`` from ``y``."""

    x: tuple[str, ...]
    y: tuple[str, ...]
    z: tuple[str, ...]

    def __str__(self) -> str:
        x, y, z = (", ".join(map(quote, names)) for names in self)
        return f"{x} _||_ {y} | {z}" if z else f"{x} _||_ {y}"


def parse_independence(text: str) -> Independence | None:
    """Read one such question, or return None if the text has no ``_||_``.

    >>> print(parse_independence('A ⊥ "b | c" | D, E'))
    A _||_ "b | c" | D, E
    """
    marks = [match for match in _MARK.finditer(text) if match.lastgroup]
    kinds = [match.lastgroup for match in marks]
    if "independent" not in kinds:
        return None
    if kinds not in (["independent"], ["independent", "given"]):
        raise _malformed(text)
    starts, ends = [0, *(m.end() for m in marks)], [*(m.start() for m in marks), len(text)]
    x, y, *given = (_names(text[a:b], text) for a, b in zip(starts, ends, strict=True))
    if not x or not y:
        raise _malformed(text)
    return Independence(x, y, given[0] if given else ())


def _names(part: str, text: str) -> tuple[str, ...]:
    names: list[str] = []
    for item in items(part, None):
        if names:
            raise _malformed(text)
        names.append(item.name())
        while item.take(","):
            names.append(item.name())
        if item.peek()[0] != END:
            raise _malformed(text)
    return tuple(names)


def _malformed(text: str) -> ParseError:
    reason = (
        "a separation is asked by itself, as A, B _||_ C | D, E (put a name with spaces in quotes)"
    )
    return ParseError(reason, text=text)
