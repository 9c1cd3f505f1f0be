"""How nodes are written in text, and how a name finds its node."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice

from knowdag.model.caching import cached_property
from knowdag.model.errors import UnknownNode

Node = Hashable

KEYWORDS = frozenset({"not", "and", "or", "any"})
_PLAIN_WORD = re.compile(r"[\w.]+")
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
_GENERATED = re.compile(r"(|[xv]_?|var_?|node_?|col(?:umn)?_?)(0|[1-9][0-9]{0,8})", re.IGNORECASE)
_MOST_NAMES_SHOWN = 12
_MOST_NODES_SEARCHED_FOR_MATCHES = 20_000


def is_word(text: str) -> bool:
    """Whether the text is a name that needs no quotes: letters, digits, ``_`` and ``.``."""
    if _PLAIN_WORD.fullmatch(text):
        return True
    # \w leaves out the combining marks that many scripts spell with.
    return bool(text) and all(c in "_." or unicodedata.category(c)[0] in "LMN" for c in text)


def quote(node: Node) -> str:
    """Write a node as the text syntax does."""
    name = str(node)
    if is_word(name) and name not in KEYWORDS:
        return name
    return '"' + "".join(map(_escape, name)) + '"'


def _escape(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isprintable():
        return character
    code = ord(character)
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def listing(nodes: Iterable[Node], separator: str = ", ") -> str:
    """Name nodes in a message, cutting a long list short."""
    names = [quote(node) for node in nodes]
    if len(names) > _MOST_NAMES_SHOWN:
        hidden = len(names) - _MOST_NAMES_SHOWN + 2
        names[_MOST_NAMES_SHOWN - 3 : -1] = [f"({hidden} more)"]
    return separator.join(names)


def fold(node: Node) -> str:
    """Return a name without its letter case, and with its accents composed."""
    return unicodedata.normalize("NFC", str(node)).casefold()


def generated_names(size: int) -> list[str]:
    """Name nodes X1, X2, ..., as causal-learn and Tetrad do."""
    return [f"X{number}" for number in range(1, size + 1)]


def generated_numbers(nodes: Iterable[Node]) -> list[int] | None:
    """Return the numbers of names that a program made up, such as X1 to Xn or 0 to n - 1."""
    prefixes, numbers = set(), []
    for node in nodes:
        if (match := _GENERATED.fullmatch(str(node))) is None:
            return None
        prefixes.add(match[1])
        numbers.append(int(match[2]))
    # A list of edges leaves out the nodes that have none, but years or codes lie far apart.
    dense = len(prefixes) == 1 and max(numbers) <= 2 * len(numbers) + 2
    return numbers if dense and len(set(numbers)) == len(numbers) else None


def numbers_in_order(nodes: Iterable[Node]) -> bool | None:
    """Whether made-up names stand in the order of their numbers. None for any other names."""
    numbers = generated_numbers(nodes)
    return None if numbers is None else numbers == sorted(numbers)


class NodeFinder:
    """Finds a node by itself, else by its text, else whatever its letter case, if unambiguous."""

    def __init__(self, index: Mapping[Node, int]) -> None:
        self._index = index

    @staticmethod
    def among(nodes: Iterable[Node]) -> NodeFinder:
        """Make a finder of the nodes' places."""
        return NodeFinder({node: place for place, node in enumerate(nodes)})

    def __call__(self, name: Node) -> int:
        """Return the number of the node that ``name`` means, or raise ``UnknownNode``."""
        try:
            return self._index[name]
        except KeyError:
            pass
        except TypeError:
            raise UnknownNode(f"{name!r} cannot be a node: it is not hashable") from None
        found = self.candidates(name)
        if len(found) == 1:
            return self._index[found[0]]
        if found:
            choices = " or ".join(map(repr, found))
            raise UnknownNode(f"{quote(name)} is ambiguous: it could be {choices}", name, found)
        close = self._close_matches(name)
        hint = f" Did you mean {listing(close, ' or ')}?" if close else ""
        if advice := self.advice(name):
            hint += f" The{advice.removeprefix('; the')}."
        raise UnknownNode(f"the graph has no node {quote(name)}.{hint}", name, close)

    def quietly(self, name: Node) -> int | None:
        """Return the node's number, or None for a name that is unknown or ambiguous."""
        found = self.candidates(name)
        return self._index[found[0]] if len(found) == 1 else None

    def advice(self, name: Node) -> str:
        """Return a clause on renaming, if the nodes look generated and ``name`` does not."""
        if _GENERATED.fullmatch(str(name)) or not generated_numbers(self._index):
            return ""
        return (
            f"; the nodes look generated ({listing(islice(self._index, 3))}"
            f"{', ...' if len(self._index) > 3 else ''}): name them with Graph.relabel or --nodes"
        )

    def candidates(self, name: Node) -> list[Node]:
        """Return the nodes that a name could mean."""
        if name in self._index:
            return [name]
        return self._by_text.get(str(name)) or self._by_folded_text.get(fold(name), [])

    @cached_property
    def _by_text(self) -> dict[str, list[Node]]:
        return self._grouped(str)

    @cached_property
    def _by_folded_text(self) -> dict[str, list[Node]]:
        return self._grouped(fold)

    def _grouped(self, key: Callable[[Node], str]) -> dict[str, list[Node]]:
        groups: dict[str, list[Node]] = {}
        for node in self._index:
            groups.setdefault(key(node), []).append(node)
        return groups

    def _close_matches(self, name: Node) -> list[Node]:
        import difflib

        known = list(self._by_folded_text)[:_MOST_NODES_SEARCHED_FOR_MATCHES]
        close = difflib.get_close_matches(fold(name)[:100], known)
        return [node for text in close for node in self._by_folded_text[text]]
