"""The one place where files are read."""

from __future__ import annotations

import codecs
import os
import re

from knowdag.model.errors import InvalidInput, LimitExceeded, ParseError, warn
from knowdag.model.saving import FilePath, file_name, os_reason

MAX_FILE_BYTES = 256 * 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Excel workbook; save the sheet as CSV, or .npz as .npy",
    b"\xd0\xcf\x11\xe0": "an old Office file; save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip, as R's .rds and .rda files are too; unpack it, or save CSV",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"BZh91AY": "compressed with bzip2; unpack it first",
    **{bytes([0x80, v]): "a Python pickle, which is never loaded" for v in (2, 3, 4, 5)},
    b"\x93NUMPY": "a NumPy array; save it with numpy.savetxt",
    b"\xac\xed\x00\x05": "a saved Tetrad session or other Java object; save the graph as text",
    b"\x89HDF": "an HDF5 file; save CSV instead",
    b"MATLAB 5.0 MAT": "a MATLAB file; save the matrix with writematrix",
    b"PAR1\x15": "a Parquet file; save CSV instead",
    b"ARROW1\x00": "an Arrow or Feather file; save CSV instead",
    b"SQLite format 3\x00": "an SQLite database; save CSV instead",
    b"\xff\xd8\xff": "a picture",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
}
_FENCE = re.compile(r"(\s*)```\w*(?=\s)")
# Western text has the odd accent among plain letters; other code pages show as long runs.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """Return a file's text with plain line ends, whatever system saved it."""
    return decoded(read_bytes(path), file_name(path), encoding)


def read_bytes(path: FilePath) -> bytes:
    """Return a file's content, unless it is past the limit."""
    file = file_name(path)
    try:
        with open(file, "rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES
            raw = b"" if too_large else stream.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        advice = "; parse_graph and parse_knowledge read text, and a command takes it after -k"
        hint = advice if re.search(r"[-~]>|--", file) else ""
        raise InvalidInput(f"cannot read {file}: {os_reason(error)}{hint}") from None
    if too_large or len(raw) > MAX_FILE_BYTES:
        raise LimitExceeded(f"{file} is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    return raw


def decoded(raw: bytes, file: str, encoding: str | None) -> str:
    """Return a file's content as text with plain line ends."""
    text = _decode(raw, file, encoding)
    if "\0" in text:
        raise ParseError("this is not a text file", file)
    # DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks inside.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _unfenced(text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a"))


def _unfenced(text: str) -> str:
    """Text pasted from a chat or a web page may still stand between Markdown's fences."""
    opening = _FENCE.match(text)
    if opening is None or not text.rstrip().endswith("\n```"):
        return text
    return opening[1] + text.rstrip()[opening.end() : -len("```")]


def _decode(raw: bytes, file: str, encoding: str | None) -> str:
    for signature, kind in _NOT_TEXT.items():
        if raw.startswith(signature):
            raise ParseError(f"this is not text but {kind}", file)
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(raw[:4096]) or _declared_by_xml(raw)
    try:
        return raw.decode(known or "utf-8")
    except LookupError:
        raise InvalidInput(f"unknown encoding {known!r}") from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if known:
        raise ParseError(f"the text is not valid {known}", file, line)
    if not _NOT_WESTERN.search(raw) and raw.decode("utf-8", "ignore").isascii():
        warn(
            "not UTF-8, so read as Windows-1252; if names look wrong, give the encoding", file, line
        )
        return raw.decode("cp1252")
    from charset_normalizer import from_bytes

    guess = from_bytes(raw[: 1 << 20]).best()
    suggestion = f" (it may be {guess.encoding})" if guess else ""
    advice = "save it as UTF-8, or give the encoding with encoding= or --encoding"
    raise ParseError(f"the text is not UTF-8{suggestion}; {advice}", file, line)


def _declared_by_xml(raw: bytes) -> str | None:
    declared = re.match(rb"""(?i)<\?xml[^>]{0,99}encoding=["'](?!utf|us-ascii)([\w-]+)""", raw)
    return declared[1].decode() if declared else None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4 and min(even, odd) <= len(start) // 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
