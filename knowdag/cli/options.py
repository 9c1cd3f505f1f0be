"""Options that several commands have, and the nodes that they name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import click

from knowdag.cli.paths import OUTPUT_FILE
from knowdag.model.names import Node, NodeFinder

Decorator = Callable[[Callable[..., Any]], Any]
SECONDS = click.FloatRange(0, min_open=True)

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
seed_option = click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="The same seed gives the same result. [default: 0]",
)


def output_option(*names: str, help: str, default: str | None = None) -> Decorator:
    """Make an option for a file to write."""
    help += f" [default: {default}]" if default else ""
    return click.option(*names, type=OUTPUT_FILE, default=default, metavar="FILE", help=help)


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
