"""A picture as a few kinds of shape, written as SVG directly or through matplotlib."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from knowdag.drawing.figures import fonts_for, new_figure, picture_kind, save_figure
from knowdag.drawing.geometry import Point
from knowdag.model.saving import FilePath, write_whole
from knowdag.model.wording import printable

FONT_SIZE = 13
_MARGIN = 16
_MOST_PIXELS_ON_A_SIDE = 8_000


class Line(NamedTuple):
    """An open line, or with ``fill`` a closed outline."""

    points: Sequence[Point]
    colour: str
    width: float
    fill: str | None = None
    dashed: bool = False


class Label(NamedTuple):
    """Text, centred on a point or starting at it."""

    point: Point
    text: str
    centred: bool = True


def text_width(text: str) -> float:
    """Estimate generously: the viewer chooses the font."""
    wide = sum(c.isupper() or c in "mw" for c in text)
    double = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return FONT_SIZE * (0.58 * len(text) + 0.14 * wide + 0.5 * double)


class Drawing:
    """A picture. ``svg`` is its text, and a notebook shows it."""

    def __init__(self, lines: Sequence[Line], labels: Sequence[Label]) -> None:
        self._lines = lines
        self._labels = [label._replace(text=printable(label.text)) for label in labels]
        points = [point for line in lines for point in line.points] or [(0.0, 0.0)]
        points += [(x + text_width(text), y + 8) for (x, y), text, centred in labels if not centred]
        xs, ys = zip(*points, strict=True)
        self._left, self._top = min(xs) - _MARGIN, min(ys) - _MARGIN
        self._width, self._height = max(xs) + _MARGIN - self._left, max(ys) + _MARGIN - self._top

    @property
    def svg(self) -> str:
        """The picture as SVG, with every name as plain text."""
        size = f'width="{self._width:.0f}" height="{self._height:.0f}"'
        rows = [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} '
            f'viewBox="0 0 {self._width:.0f} {self._height:.0f}" font-size="{FONT_SIZE}" '
            'font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round">',
            f'<rect {size} fill="white"/>',
        ]
        for line in self._lines:
            points = " ".join(f"{x - self._left:.1f},{y - self._top:.1f}" for x, y in line.points)
            dashes = ' stroke-dasharray="5 4"' if line.dashed else ""
            rows.append(
                f'<{"polygon" if line.fill else "polyline"} points="{points}" '
                f'fill="{line.fill or "none"}" stroke="{line.colour}" '
                f'stroke-width="{line.width}"{dashes}/>'
            )
        for (x, y), text, centred in self._labels:
            anchor = ' text-anchor="middle"' if centred else ""
            place = f'x="{x - self._left:.1f}" y="{y - self._top + FONT_SIZE * 0.35:.1f}"'
            rows.append(f"<text {place}{anchor}>{escape(text)}</text>")
        return "\n".join([*rows, "</svg>\n"])

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Drawing of {self._width:.0f} by {self._height:.0f} points>"

    def save(self, path: FilePath) -> None:
        """Write SVG, PNG or PDF, as the file's ending says. The last two need matplotlib."""
        if picture_kind(path) == "svg":
            write_whole(path, self.svg)
            return
        figure = new_figure(path, self._width / 72, self._height / 72, "none")
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        for layer, line in enumerate(self._lines):
            xs, ys = zip(*line.points, strict=True)
            dashes = "--" if line.dashed else "-"
            style = {"linewidth": line.width, "zorder": layer}
            if line.fill:
                axes.fill(
                    xs, ys, facecolor=line.fill, edgecolor=line.colour, linestyle=dashes, **style
                )
            else:
                axes.plot(xs, ys, linestyle=dashes, color=line.colour, **style)
        fonts = fonts_for(label.text for label in self._labels)
        for (x, y), text, centred in self._labels:
            style = {"fontsize": FONT_SIZE - 1, "zorder": len(self._lines), "parse_math": False}
            axes.text(
                x,
                y,
                text,
                ha="center" if centred else "left",
                va="center_baseline",
                family=fonts,
                **style,
            )
        axes.set_xlim(self._left, self._left + self._width)
        axes.set_ylim(self._top + self._height, self._top)
        scale = min(2.0, _MOST_PIXELS_ON_A_SIDE / max(self._width, self._height))
        save_figure(figure, path, 72 * scale)
