"""The types of all file arguments, which keep a command from destroying a file."""

from __future__ import annotations

import os
from collections.abc import Hashable
from typing import Any

import click


class _File(click.Path):
    """A path that is compared with the command's other paths as it is parsed."""

    def __init__(self, *, written: bool) -> None:
        super().__init__()
        self.written = written

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        path = str(value)
        identity = _identity(path)
        if ctx is None or param is None or identity is None:
            return path
        seen: dict[Hashable, tuple[click.Parameter, bool]] = ctx.meta.setdefault(__name__, {})
        other, other_written = seen.setdefault(identity, (param, self.written))
        if other is not param and (self.written or other_written):
            first, second = (other, param) if other_written else (param, other)
            harm = "writes too" if self.written and other_written else "reads"
            raise click.UsageError(
                f"{_label(first)} would overwrite {path}, which {_label(second)} {harm}; "
                "choose another path",
                ctx,
            )
        return path


def _identity(path: str) -> Hashable | None:
    """What all spellings of a file and links to it share. A device can be used many times."""
    try:
        status = os.stat(path)
    except ValueError:
        return None
    except OSError:
        return os.path.normcase(os.path.realpath(path)) if path else None
    if not os.path.isfile(path):
        return None
    # Some network drives number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def _label(param: click.Parameter) -> str:
    return (
        param.opts[-1]
        if isinstance(param, click.Option)
        else param.human_readable_name.strip("[].")
    )


INPUT_FILE = _File(written=False)
OUTPUT_FILE = _File(written=True)
