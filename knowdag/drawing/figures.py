"""Making and saving matplotlib figures, with no window and no global state."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from knowdag.model.errors import InvalidInput, warn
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


def fonts_for(texts: Iterable[str]) -> list[str]:
    """Return installed font families that have these characters between them."""
    from matplotlib import font_manager

    missing = {ord(character) for text in texts for character in text}
    usual = font_manager.findfont("DejaVu Sans")
    if not all(map(font_manager.get_font(usual).get_char_index, missing)):
        # matplotlib's own list lacks the fonts that were installed after it first ran.
        listed = {font.fname for font in font_manager.fontManager.ttflist}
        for file in sorted(set(font_manager.findSystemFonts()) - listed):
            with suppress(OSError, RuntimeError):
                font_manager.fontManager.addfont(file)
    plain = (f for f in font_manager.fontManager.ttflist if f.weight == 400 and f.style == "normal")
    # Sans-serif fonts first. Last Resort claims every character, and draws a box for it.
    others = sorted(("Sans" not in f.name, f.name, f.fname) for f in plain)
    families = []
    for _, name, file in [(False, "DejaVu Sans", usual), *others]:
        if missing and "Last Resort" not in name:
            with suppress(OSError, RuntimeError):
                font = font_manager.get_font(file)
                if found := {code for code in missing if font.get_char_index(code)}:
                    families.append(name)
                    missing -= found
    if missing:
        shown = "".join(map(chr, sorted(missing)[:10]))
        warn(f"no installed font has {shown}; install one, or save the picture as SVG")
    return families or ["DejaVu Sans"]


def save_figure(figure: Any, path: FilePath, dpi: float = 110) -> None:
    """Write a figure whole or not at all."""
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # fonts_for has said so once, where matplotlib would for each character.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=picture_kind(path), dpi=dpi)
    write_whole(path, stream.getvalue())
