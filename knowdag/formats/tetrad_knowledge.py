"""Tetrad's knowledge file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from knowdag.formats.required import MAX_STATEMENTS, forbid, require, tiers
from knowdag.model.errors import InvalidInput, LimitExceeded, ParseError, warn
from knowdag.model.names import Node, NodeFinder, quote
from knowdag.model.statements import NotDirect, Origin, Statement, located

_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
SIGNATURE = re.compile(
    rf"^[^\S\n]*(/knowledge|{'|'.join(_SECTIONS)})(?:[^\S\n]|[,;])*$", re.MULTILINE | re.IGNORECASE
)
_TIER = re.compile(r"(\d{1,9})(\*-?|-\*?|)")
_WORD = re.compile(r'"([^"]*)"|[“„]([^“”]*)[”“]|(\S+)')


def read_knowledge(
    text: str, file: str, nodes: Sequence[Node] | None, required: str, ignore_unknown: bool
) -> list[Statement]:
    """Wildcards are expanded against ``nodes``."""
    reader = _Reader(file, nodes, required, ignore_unknown)
    lines = text.split("\n")
    headings = [line.strip().rstrip(",; \t").lower() for line in lines]
    # A covariance block or a title may come first.
    start = headings.index("/knowledge") + 1 if "/knowledge" in headings else 0
    for place in range(start, len(lines)):
        if not headings[place] or headings[place].startswith(("//", "#")):
            continue
        reader.line = place + 1
        try:
            reader.read(headings[place], lines[place])
        except InvalidInput as error:
            raise ParseError(str(error), file, place + 1, lines[place]) from None
    if reader.from_group is not None:
        raise ParseError("a group has its from-line but no to-line", file, reader.line)
    return reader.statements()


class _Reader:
    def __init__(
        self, file: str, nodes: Sequence[Node] | None, required: str, ignore_unknown: bool
    ) -> None:
        self.file = file
        self.nodes = None if nodes is None else dict.fromkeys(map(str, nodes))
        self.ignore_unknown = ignore_unknown
        self.required = required
        self.line = 0
        self.section = ""
        self.from_group: list[str] | None = None
        self.tier_of: dict[str, int] = {}
        self.tier_line = 0
        self.flags: list[tuple[int, str, int]] = []
        self.edges: dict[Statement, int] = {}
        self.direct_bans: set[Statement] = set()

    def read(self, heading: str, text: str) -> None:
        if heading in _SECTIONS:
            if self.from_group is not None:
                raise InvalidInput("the group above has its from-line but no to-line")
            self.section = heading
            return
        words = _words(text)
        if self.section == "addtemporal":
            self._read_tier(words)
        elif self.section.endswith("direct"):
            if len(words) != 2:
                raise InvalidInput("expected two names: from and to")
            self._add_edges(self._expanded(words[:1]), self._expanded(words[1:]))
        elif not self.section:
            raise InvalidInput(f"expected a section: {', '.join(_SECTIONS)}")
        elif self.from_group is None:
            self.from_group = self._expanded(words)
        else:
            self._add_edges(self.from_group, self._expanded(words))
            self.from_group = None

    def _read_tier(self, words: list[str]) -> None:
        match = _TIER.fullmatch(words[0]) if words else None
        if match is None:
            raise InvalidInput("expected a tier's number, such as 1 or 2*, and then its names")
        tier = int(match[1])
        self.tier_line = self.tier_line or self.line
        self.flags += [(tier, flag, self.line) for flag in match[2]]
        for name in self._expanded(words[1:]):
            if self.tier_of.pop(name, tier) != tier:
                warn(f"{quote(name)} is in two tiers; the last one counts", self.file, self.line)
            self.tier_of[name] = tier

    def _add_edges(self, tails: list[str], heads: list[str]) -> None:
        if self.section.startswith("forbid"):
            added = forbid(tails, heads)
            if self.section == "forbiddirect":
                self.direct_bans.update(ban for ban in added if ban not in self.edges)
        else:
            if len(tails) * len(heads) > MAX_STATEMENTS:
                raise LimitExceeded(f"{self.file}, line {self.line}: too many required edges")
            alone = len(tails) == len(heads) == 1
            pairs = [(a, b) for a in tails for b in heads if a != b or alone]
            added = [require(a, b, self.required) for a, b in pairs]
            for pair in pairs if self.section == "requiredirect" else ():
                if (ban := NotDirect(*pair)) in self.direct_bans:
                    self.direct_bans.remove(ban)
                    line = self.edges.pop(ban)
                    warn(f"this cancels the ban on line {line}, as in Tetrad", self.file, self.line)
        for statement in added:
            self.edges.setdefault(statement, self.line)

    def _expanded(self, words: list[str]) -> list[str]:
        return list(dict.fromkeys(name for word in words for name in self._names(word)))

    def _names(self, word: str) -> list[str]:
        if "*" not in word or word in (self.nodes or ()):
            # Tetrad turns a quoted name's spaces into periods.
            dotted = word.replace(" ", ".")
            return [
                dotted if self.nodes and word not in self.nodes and dotted in self.nodes else word
            ]
        if self.nodes is None:
            raise InvalidInput(
                f"the wildcard {word} needs the nodes: give read_knowledge the graph"
            )
        globs = re.sub(r"[?\[]", r"[\g<0>]", word).replace(".", "?").split(",")
        for fold in (str, str.casefold):
            if found := [
                n for n in self.nodes if any(fnmatchcase(fold(n), fold(g)) for g in globs)
            ]:
                return found
        advice = NodeFinder.among(self.nodes).advice(word)
        reason = f"the wildcard {word} matches no node{advice}"
        if not self.ignore_unknown:
            raise InvalidInput(reason)
        warn(reason, self.file, self.line)
        return []

    def statements(self) -> list[Statement]:
        members: dict[int, list[str]] = {}
        for name, tier in self.tier_of.items():
            members.setdefault(tier, []).append(name)
        found = dict.fromkeys(tiers([members[tier] for tier in sorted(members)]), self.tier_line)
        for tier, flag, line in self.flags:
            own = members.get(tier, [])
            far = [name for name, other in self.tier_of.items() if other > tier + 1]
            found |= dict.fromkeys(forbid(own, own if flag == "*" else far), line)
        return [located(s, Origin(self.file, line)) for s, line in (found | self.edges).items()]


def _words(text: str) -> list[str]:
    """Names are split at spaces, and at commas and semicolons except inside a wildcard."""
    words: list[str] = []
    for match in _WORD.finditer(text):
        if match[3] is None:
            words.append(match[1] or match[2] or "")
        elif "*" in match[3] and not _TIER.fullmatch(re.split("[,;]", match[3])[0]):
            words.append(match[3])
        else:
            words += filter(None, re.split("[,;]", match[3]))
    return words
