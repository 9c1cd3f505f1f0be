"""The one place where files are written."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress

from knowdag.model.errors import InvalidInput

FilePath = str | os.PathLike[str]


def file_name(path: FilePath) -> str:
    """Return a path as text."""
    if not isinstance(path, (str, os.PathLike)):
        raise InvalidInput(f"expected the path of a file, not {type(path).__name__}")
    return os.fspath(path)


def write_whole(path: FilePath, content: str | bytes | Iterable[str]) -> None:
    """Write a file whole or not at all, by renaming a finished copy into place."""
    file = file_name(path)
    pieces = [content] if isinstance(content, (str, bytes)) else content
    target = os.path.realpath(file)
    # A device or a pipe, such as /dev/stdout, must not be replaced.
    in_place = os.path.exists(file) and not os.path.isfile(file)
    draft = file if in_place else f"{target}.{os.urandom(4).hex()}.part"
    try:
        with open(draft, "wb" if in_place else "xb") as stream:
            for piece in pieces:
                stream.write(piece if isinstance(piece, bytes) else piece.encode())
        if not in_place:
            with suppress(OSError):
                os.chmod(draft, os.stat(target).st_mode)
            os.replace(draft, target)
    except (OSError, UnicodeError) as error:
        raise InvalidInput(f"cannot write {file}: {os_reason(error)}") from None
    finally:
        if not in_place:
            with suppress(OSError):
                os.remove(draft)


def os_reason(error: Exception) -> str:
    """Say why a file could not be read or written."""
    return str(getattr(error, "strerror", None) or error).lower()
