"""Importing the packages that are extras."""

from __future__ import annotations

import importlib
from typing import Any

from knowdag.model.errors import MissingDependency


def require(module: str, purpose: str, package: str, extra: str | None = None) -> Any:
    """Import ``module``, or say which ``package`` (or ``extra``) ``purpose`` needs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        advice = f'pip install "{package}"'
        if extra:
            advice += f', or pip install ".[{extra}]" in a clone of knowdag'
        raise MissingDependency(f"{purpose} needs {package}: {advice}") from error
