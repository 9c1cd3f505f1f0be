"""Graphs that stand in a string of R or Python code, as dagitty and bnlearn users keep them."""

from __future__ import annotations

import re

from knowdag.formats.dot_syntax import dialect
from knowdag.model.errors import ParseError, warn

_ASSIGNMENT = r"(?:[\w.]+[ \t]*(?:<-|=)\s*|\[1\] )?"
_QUOTE = r"""(?P<quote>\"\"\"|'''|["'])"""
_CALL = re.compile(
    rf"(?m)^[ \t]*{_ASSIGNMENT}(?:\w+::)?(?P<reader>(?:as\.)?dagitty|model2network)\("
    rf"\s*(?:\w+\s*=\s*)?{_QUOTE}"
)
_BARE = re.compile(
    rf"(?:\s|#.*\n|library\(\w+\))*{_ASSIGNMENT}{_QUOTE}"
    r"(?=(?:\s|\\n)*(?:(?:p?dag|mag|pag|digraph)\b[^{\n]{0,40}\{|\[[^\[\]\n]+\]\[))"
)
_SETUP = re.compile(r"#.*|(?:library|require)\([\w\"']+\)|[\s;)]+")
_CHANGE = re.compile(
    r"\b(?:latents\([^()]*\)\s*(?:<-|=)|setVariableStatus|(?:set|drop|reverse)\.arc)"
)
_ESCAPED = {"n": "\n", "t": "\t", "r": "", "\n": "\n", '"': '"', "'": "'", "\\": "\\"}
_CHARACTERS_SEARCHED = 100_000


def unwrapped(text: str, file: str | None) -> str:
    """Return the graph that some code holds, on the same lines; or else the text itself."""
    call = _CALL.search(text, 0, _CHARACTERS_SEARCHED)
    opening = call or _BARE.match(text, 0, _CHARACTERS_SEARCHED)
    if opening is None:
        return text
    quote = opening["quote"]
    string = re.compile(rf"((?:[^\\]|\\.)*?){quote}", re.DOTALL).match(text, opening.end())
    rest = text[string.end() :] if string else ""
    if not call and (
        not string or _SETUP.sub("", rest) or not string[1].rstrip("\\n \n").endswith(("}", "]"))
    ):
        return text
    line = text.count("\n", 0, opening.start("quote")) + 1
    if string is None or (call and not re.match(r"\s*[,)]", rest)):
        raise ParseError("expected one whole string that holds the graph", file, line)
    if _CALL.search(rest):
        raise ParseError("this code makes several graphs; keep one graph in a file", file, line)
    if change := _CHANGE.search(rest):
        reason = f"the code goes on to change the graph, with {change[0]}; save the result instead"
        raise ParseError(reason, file, line)
    if _SETUP.sub("", text[: opening.start()] + rest):
        warn("read the graph in this string, and none of the code around it", file, line)
    inner = re.sub(r"(?s)\\(.)", lambda escape: _ESCAPED.get(escape[1], escape[0]), string[1])
    if call and call["reader"] != "model2network" and not dialect(inner):
        inner = f"dag {{ {inner}\n}}"
    return "\n" * (line - 1) + inner
