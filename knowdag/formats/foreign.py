"""Telling formats that we do not read, so that a refusal can name them."""

from __future__ import annotations

import re

_AS_CSV = "save its edges as from,to"
_KNOWN = (
    (
        r"^\s*(?:flowchart|graph) +(?:TD|TB|BT|LR|RL)\b",
        "a Mermaid diagram",
        "its arrows alone read",
    ),
    (r"^\s*@startuml", "a PlantUML diagram", _AS_CSV),
    (r"\\begin\{tikz|^\s*\\(?:node|draw|path)\b", "a TikZ picture", _AS_CSV),
    (r"(?i:^\*(?:vertices|arcs|edges|network)\b)", "a Pajek network", "convert it to GraphML"),
    (r"\A%%MatrixMarket", "a Matrix Market file", "read it with scipy.io.mmread and from_matrix"),
    (r"\A#.*\n# GMT ", "a networkx adjacency list", "write it with write_edgelist or write_gml"),
    (r"\A(?:\w+(?: .*)?\n)+# *\n\w+ \w+", "the Trivial Graph Format", "convert it to GraphML"),
    (r"^p (?:edge|cnf|sp|tw|col) \d+ \d+", "a DIMACS file", _AS_CSV),
    (r"\A\s*(?i:dl\s+n\s*=)", "a UCINET DL file", _AS_CSV),
    (r"\A\s*nodedef>", "a GDF file", "convert it to GraphML"),
    (r"\A\s*LEDA\.GRAPH", "a LEDA graph", "convert it to GraphML"),
    (r"\A>>(?:graph6|sparse6|digraph6)<<", "in the graph6 format", _AS_CSV),
    (r"^\s*potential *\(|\A\s*net\s*\{", "a Hugin NET file", "save it as BIF"),
    (r'\A\s*belief network "', "a DSC file", "save it as BIF"),
    (r"~->\[DNET", "a Netica file", "save it as BIF"),
    (r"\A\s*(?:BAYES|MARKOV)\s+\d+\s", "a UAI file", "save it as BIF"),
    (r"(?i:^@relation\b)", "an ARFF file of data", "learn a graph from it first"),
    (r"^ *(?:Bayesian network|Random/Generated Bayes)", "bnlearn's summary", "save modelstring()"),
    (r"^ *\[1,\] ", "a matrix as R prints it", "save it with write.csv"),
    (r"^\w+\|\w+(?::\w+)+$", "a model string without its brackets", "write [C|A:B]"),
    (r"\bdagify\(", "R code for ggdag", "save the text of the graph that it returns"),
    (r"\blhs\W+op\W+rhs\b", "lavaan's table of parameters", _AS_CSV),
    (r"^[\w. ]+(?:=~|~~|~)(?![>~]) *[\w.]", "a lavaan model or R formulas", _AS_CSV),
    (r"^\S+ [1EOAU]+ @-?[\d.]+,", "dagitty's old format", "load it in dagitty and save it again"),
    (
        r"\A(?:\S+ [1EOAU]\n){2,}\n\S",
        "dagitty's old format",
        "load it in dagitty and save it again",
    ),
    (r"^\s*(?:library\(|[\w.]+ *<- *[\w.:]+\()", "R code", "save the graph that it makes"),
    (r"^(?:import \w|from [\w.]+ import )", "Python code", "pass its graph to restrict()"),
    (
        r"\A\s*(?:\w*EdgeView\()?[\[{]\(",
        "a Python list of pairs",
        "pass it to Graph(), or " + _AS_CSV,
    ),
    (r"^\s*[a-z]\w*\([^()\n]*\)\.", "a logic program", _AS_CSV),
    (
        r"\A\s*/covariance|\A\d+\n.+\n[\d.]+\s*\n",
        "a Tetrad covariance",
        "learn a graph from it first",
    ),
    (r"\A\s*\d+\. \S+ [-<o]-[->o] ", "Tetrad's edges alone", "put 'Graph Edges:' above them"),
    (r"\A\s*\|.*\|\s*\n\s*\|[ :]*-+", "a Markdown table", "save it as CSV"),
    (r"\A(?:\S+\t(?:pp|pd)\t.*\n)+", "a Cytoscape SIF file", _AS_CSV),
    (r"\A\{\\rtf", "Rich Text", "save it as plain text"),
    (r"\Aversion https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"),
    (r"\A(?:---\n|%YAML)|\A(?:#.*\n)*[\w ]+:\n\s*(?:- |\w+:)", "YAML", _AS_CSV),
)
_CHARACTERS_SEARCHED = 4000
_ODD = re.compile(
    r"""[{}<>=~|;\\"`!?]|^[-*'@$:&/(\[](?!\d+$)|[:,]$|^[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?$"""
    r"|^\W+$|\s.*\.$|(?:\S+\s+){6}"
)


def refusal(text: str) -> str | None:
    """Name the format of a text, with a way out, if it is one that we know and do not read."""
    start = text[:_CHARACTERS_SEARCHED]
    for signature, name, advice in _KNOWN:
        if re.search(signature, start, re.MULTILINE):
            return f"this seems to be {name}, which is not read as a graph; {advice}"
    return None


def is_odd_name(name: str) -> bool:
    """Whether a cell looks more like a piece of code, prose or data than like a node's name."""
    if name.isalnum():
        return False
    unbalanced = name.count("(") != name.count(")") or name.count("[") != name.count("]")
    return unbalanced or len(name) > 200 or _ODD.search(name) is not None
