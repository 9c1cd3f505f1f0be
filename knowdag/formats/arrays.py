"""NumPy's arrays in files: saved as .npy, or printed."""

from __future__ import annotations

import io
import math
import re
import warnings
from typing import Any

from knowdag.formats import delimited
from knowdag.formats.delimited import Row, Table
from knowdag.model.errors import ParseError

NPY_MAGIC = b"\x93NUMPY"
PRINTED = re.compile(r"\s*(?:\w+\s*=\s*)?(?:(?:\w+\.)?(?:array|matrix|[Tt]ensor)\(\s*)?\[\s*\[")
_ROW = re.compile(r"[\s,]*\[([^\[\]]*)\]")
_CLOSING = re.compile(r"[\s,]*\]\s*(?:(?:,[^\[\]]*)?\))?\s*")


def load(raw: bytes, file: str) -> Any:
    """Read an array of numbers. One of objects is a pickle, and is refused unread."""
    from numpy.lib import format as npy

    stream = io.BytesIO(raw)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_first = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, _, dtype = read_header(stream)
            if dtype.kind not in "biuf":
                kind = "Python objects, which are never unpickled" if dtype.hasobject else dtype
                raise ValueError(f"it holds {kind}")
            if math.prod(shape) * dtype.itemsize != len(raw) - stream.tell():
                raise ValueError("its length does not fit its shape")
            return npy.read_array(io.BytesIO(raw), allow_pickle=False)
    # A damaged header raises whatever Python's tokenizer and parser do.
    except Exception as error:
        raise ParseError(f"this is no .npy file of numbers: {str(error)[:200]}", file) from None


def any_table(text: str, file: str | None) -> Table:
    """Read a printed array, or else a delimited table."""
    return _printed_table(text, file) if PRINTED.match(text) else delimited.read_table(text, file)


def _printed_table(text: str, file: str | None) -> Table:
    """Read what ``print`` or ``repr`` shows of an array or of nested lists. Rows may wrap."""
    opening = PRINTED.match(text)
    place = opening.end() - 1 if opening else 0
    line, rows = text.count("\n", 0, place) + 1, []
    if "..." in text:
        reason = "NumPy left out some of this array when it printed it; use numpy.save or savetxt"
        raise ParseError(reason, file)
    while row := _ROW.match(text, place):
        start = line + text.count("\n", place, row.start(1))
        cells = row[1].replace(",", " ").split()
        for cell in cells:
            if not delimited.is_number(cell) and cell.lower() not in ("true", "false"):
                raise ParseError(f"a matrix must hold numbers, not {cell[:40]!r}", file, start)
        rows.append(Row(start, cells))
        place, line = row.end(), line + row[0].count("\n")
    if not _CLOSING.fullmatch(text, place):
        raise ParseError("expected one whole array, such as [[0 1] [0 0]]", file, line)
    for start, cells in rows:
        if len(cells) != len(rows):
            shape = f"{len(rows)} rows, and this one has {len(cells)} cells"
            raise ParseError(f"a matrix must be square, but there are {shape}", file, start)
    return Table(rows, " ", file)
