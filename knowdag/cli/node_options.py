"""Options that name nodes."""

from __future__ import annotations

from collections.abc import Sequence

import click

from knowdag.cli.problem import Decorator
from knowdag.model.names import Node, NodeFinder


def nodes_option(*names: str, help: str) -> Decorator:
    """Make an option that may be repeated, for ``split``."""
    return click.option(*names, multiple=True, metavar="NODES", help=help)


def split(texts: Sequence[str], find: NodeFinder) -> list[Node]:
    """Take a text as a comma list, unless a node has that very name."""
    names: list[Node] = []
    for text in texts:
        is_node = find.quietly(text) is not None
        names += [text] if is_node else filter(None, map(str.strip, text.split(",")))
    return names
