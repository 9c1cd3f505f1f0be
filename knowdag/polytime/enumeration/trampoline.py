"""Recursion whose depth follows the graph's size, without Python's call stack."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")
Call = Generator[Any, Any, T]
"""A function's body that yields each recursive call and is sent its result."""


def run(call: Call[T]) -> T:
    """Run a call, and all the calls that it yields, to the end."""
    stack: list[Call[Any]] = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    final: T = result
    return final
