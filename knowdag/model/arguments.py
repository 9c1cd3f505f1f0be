"""Checks of plain arguments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from knowdag.model.errors import InvalidInput


def whole_number(value: Any, name: str, least: int = 0) -> int:
    """Refuse an argument that is not an integer of at least ``least``."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InvalidInput(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def one_of(value: str, name: str, choices: Sequence[str]) -> str:
    """Refuse an argument that is not among the choices."""
    if value not in choices:
        raise InvalidInput(f"{name} must be one of {', '.join(choices)}; not {value!r}")
    return value
