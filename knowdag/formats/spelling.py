"""Names that look alike: in their Unicode form, or in their letter case."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from unicodedata import normalize

from knowdag.model.errors import warn
from knowdag.model.names import Node, fold, listing


def spellings(nodes: Collection[Node], file: str) -> list[Node] | None:
    """Return each node's name with its Unicode forms merged, or None if no two are alike.

    Names that differ in case stay apart, with a warning.
    """
    texts = [name for name in nodes if isinstance(name, str)]
    if len(set(map(str.lower if "".join(texts).isascii() else fold, texts))) == len(texts):
        return None
    composed: dict[Node, Node] = {
        name: shared for shared, names in _alike(texts, _composed).items() for name in names
    }
    kept = [composed.get(name, name) for name in nodes]
    if twins := list(_alike([x for x in dict.fromkeys(kept) if isinstance(x, str)], fold).values()):
        more = f" (as do the names in {len(twins) - 1} more groups)" if twins[1:] else ""
        warn(f"{listing(twins[0], ' and ')} differ only in case{more}; each is a node", file)
    return kept


def _composed(name: str) -> str:
    return normalize("NFC", name)


def _alike(names: Iterable[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(key(name), []).append(name)
    return {shared: group for shared, group in groups.items() if len(group) > 1}


def look_alikes(names: Sequence[str]) -> list[str]:
    """Return the names that differ from another only in Unicode form."""
    groups = {} if "".join(names).isascii() else _alike(names, _composed)
    return [name for group in groups.values() for name in group]
