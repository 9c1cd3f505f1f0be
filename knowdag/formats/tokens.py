"""The tokens of knowdag's text syntax, shared by graphs and knowledge."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator

from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.names import is_word, quote

WORD, QUOTED, END = "word", "quoted", "end"
CIRCLES = ("o->", "o-o", "<-o", "o--", "--o")
Token = tuple[str, str]
"""A kind and a text. The kind of a symbol is its plain spelling."""

# Word processors and other tools respell arrows; each spelling has only one meaning.
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_SPELLINGS = {
    "->": ["-->", "→", "⟶", "➔", "➝", *(dash + ">" for dash in _DASHES)],
    "<-": ["<--", "←", "⟵", *("<" + dash for dash in _DASHES)],
    "--": ["---", "\u2013", "\u2014"],
    "!->": ["!-->", "!→", "↛", *("!" + dash + ">" for dash in _DASHES)],
    "~>": ["⇝", "↝", "⇢"],
    "!~>": ["!⇝", "!↝", "!⇢"],
    "=>": ["⇒", "⟹"],
    "<->": ["<-->", "↔", "⟷", *("<" + dash + ">" for dash in _DASHES)],
    "*->": ["*-->", "*→", *("*" + dash + ">" for dash in _DASHES)],
    "<-*": ["<--*", "←*"],
    **{symbol: [] for symbol in ("<~", "<", "(", ")", ",", ":", ";")},
}
_SYMBOLS = {other: plain for plain, others in _SPELLINGS.items() for other in (plain, *others)}
_SPECIAL = "".join(sorted({c for symbol in _SYMBOLS for c in symbol if not c.isascii()}))
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<circle>(?<=\s)(?:{"|".join(CIRCLES)})(?=\s))
    | (?P<word>[^\s\x00-\x2d\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f“”„‘’{_SPECIAL}]+)
    | (?P<symbol>{"|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})
    | (?P<quoted>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[“„”][^“”]*[”“]|‘[^’]*’)
    | @\s*(?P<weight>[\w.+-]*)
    | (?P<comment>\#.*)
    | (?P<other>\S)
    )""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\", '"': '"', "'": "'"}
_LINE_BREAK = re.compile(r"\r\n?")
# What follows the # of gene#2 or of C# -> Java is no comment.
_REST_OF_A_NAME = re.compile(r"(?<=[\w.])#(?:\d|[\w.]*\s*(?:!?[-~]+>|<[-~]|--|[→←]))")
_FILE_NAME = re.compile(
    r"(?!\S*--)(?:\w:|~)?[\w./\\-]+\.(?:txt|csv|tsv|json|dot|dagitty)", re.IGNORECASE
)
_SLIPS = {
    re.compile(r"_\|\|_|[⫫⊥]"): "an independence is a question for is_separated or ask -q",
    re.compile(r"\b(?:tiers|order)\s*:[^;]*>"): "groups go from early to late, with < between them",
}


class Item:
    """The tokens of one edge or statement, with a cursor."""

    def __init__(self, tokens: list[Token], file: str | None, line: int, text: str) -> None:
        self.tokens = tokens
        self.file = file
        self.line = line
        self.text = text
        self.cursor = 0

    def peek(self, ahead: int = 0) -> Token:
        """Look at a token without taking it."""
        place = self.cursor + ahead
        return self.tokens[place] if place < len(self.tokens) else (END, "")

    def take(self, kind: str, text: str | None = None) -> bool:
        """Step over the next token if it is of this kind (and has this text)."""
        token = self.peek()
        matches = token[0] == kind and text in (None, token[1])
        self.cursor += matches
        return matches

    def name(self) -> str:
        """Take a node's name."""
        kind, text = self.peek()
        if kind not in (WORD, QUOTED):
            raise self.expected("a node's name")
        self.cursor += 1
        return text

    def names(self) -> list[str]:
        """Take one or more names, with commas between them."""
        names = [self.name()]
        while self.take(","):
            names.append(self.name())
        return names

    def expected(self, what: str) -> ParseError:
        """Describe the next token as a surprise."""
        kind, text = self.peek()
        found = {END: "nothing more", WORD: quote(text), QUOTED: quote(text)}.get(kind, repr(kind))
        follows_name = self.cursor and self.tokens[self.cursor - 1][0] == WORD
        advice = " (put a name with spaces in quotes, and a comma between two names)"
        hint = advice if kind == WORD and follows_name else ""
        return self.error(f"expected {what} but found {found}{hint}")

    def error(self, reason: str) -> ParseError:
        """Make an error that quotes this item's line."""
        return ParseError(reason, self.file, self.line, self.text)


def require_text(text: object, reader: str) -> str:
    """Refuse a path, or anything else that is no text."""
    if not isinstance(text, str):
        raise InvalidInput(f"expected text, not {type(text).__name__}; {reader} reads files")
    if _FILE_NAME.fullmatch(text):
        slip = f"{text} looks like the name of a file, but was given as text; "
        if reader == "read_knowledge":
            raise ParseError(f"{slip}{reader} reads files, and a command takes them without -k")
        if not is_word(text):
            raise ParseError(f"{slip}{reader} reads files")
        warn(f"{slip}{reader} reads files")
    return text


def plain_lines(text: str) -> str:
    """Turn the line ends of any system into newlines."""
    return _LINE_BREAK.sub("\n", text.removeprefix("\ufeff"))


def items(text: str, file: str | None, first_line: int = 1) -> Iterator[Item]:
    """Split text at line ends and semicolons. Linear time."""
    for number, line in enumerate(plain_lines(text).split("\n"), first_line):
        item = Item([], file, number, line)
        for match in _TOKEN.finditer(line.rstrip()):
            group = match.lastgroup or ""
            found = match[group]
            if group == WORD and (found.isascii() or is_word(found)):
                item.tokens.append((WORD, found))
            elif found == ";":
                if item.tokens:
                    yield item
                item = Item([], file, number, line)
            elif group != "comment":
                item.tokens.append(_token(group, found, item))
            elif _REST_OF_A_NAME.match(line, match.start(group)):
                raise item.error("put a name that holds # in quotes, or a space before a comment")
        if item.tokens:
            yield item


def _token(group: str, found: str, item: Item) -> Token:
    if group == "symbol":
        return _SYMBOLS[found], found
    if group == "circle":
        return found, found
    if group == "weight":
        return "@", found
    if group == QUOTED:
        name = found[1:-1]
        plain_quotes = found[0] in "\"'"
        return QUOTED, _ESCAPE.sub(lambda m: _unescape(m[1], item), name) if plain_quotes else name
    if found in "\"'“”„‘":
        raise item.error(f"the quote {found} is never closed")
    odd = next(character for character in found if not is_word(character))
    slips = (advice for slip, advice in _SLIPS.items() if slip.search(item.text[:1000]))
    raise item.error(f"unexpected {odd!r} ({next(slips, 'put a name that holds it in quotes')})")


def _unescape(code: str, item: Item) -> str:
    if code in _ESCAPED:
        return _ESCAPED[code]
    if len(code) > 1 and int(code[1:], 16) <= sys.maxunicode:
        return chr(int(code[1:], 16))
    raise item.error(f"unknown escape \\{code} in a quoted name (write \\\\ for a backslash)")
