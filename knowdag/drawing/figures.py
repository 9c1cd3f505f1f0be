"""Making and saving matplotlib figures, with no window and no global state."""

from __future__ import annotations

import io
import os
from typing import Any

from knowdag.model.errors import InvalidInput
from knowdag.model.optional import require
from knowdag.model.saving import FilePath, file_name, write_whole


def picture_kind(path: FilePath) -> str:
    """Return svg, png or pdf, as the file's ending says."""
    kind = os.path.splitext(file_name(path))[1][1:].lower()
    if kind not in ("svg", "png", "pdf"):
        raise InvalidInput(f"a picture's name must end in .svg, .png or .pdf, unlike {path}")
    return kind


def new_figure(path: FilePath, width: float, height: float, layout: str = "constrained") -> Any:
    """Start a figure of this many inches, if it could be saved under this name."""
    figures = require("matplotlib.figure", f"drawing {path}", "matplotlib", "plot")
    picture_kind(path)
    return figures.Figure(figsize=(width, height), layout=layout)


def save_figure(figure: Any, path: FilePath, dpi: float = 110) -> None:
    """Write a figure whole or not at all."""
    stream = io.BytesIO()
    figure.savefig(stream, format=picture_kind(path), dpi=dpi)
    write_whole(path, stream.getvalue())
