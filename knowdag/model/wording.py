"""The pieces that messages and reports are made of."""

from __future__ import annotations

from collections.abc import Sequence


def plural(count: int, noun: str) -> str:
    """Write a count with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, longest: int) -> str:
    """Cut a long text short, between words if it has any near the cut."""
    if len(text) <= longest:
        return text
    space = text.rfind(" ", longest * 3 // 4, longest + 1)
    return text[: space if space > 0 else longest] + " ..."


def first_of(rows: Sequence[str], most: int) -> list[str]:
    """Keep ``most`` rows, and count the others, unless that would save none."""
    return [*rows] if len(rows) <= most + 1 else [*rows[:most], f"and {len(rows) - most:,} more"]


def section(title: str, rows: Sequence[str], most: int | None = None) -> list[str]:
    """Return a blank line, a heading and its indented rows, if there are any."""
    shown = rows if most is None else first_of(rows, most)
    return ["", f"{title}:", *(f"  {row}" for row in shown)] if rows else []


def printable(text: str) -> str:
    """Put spaces for the characters that would break a line or steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)
