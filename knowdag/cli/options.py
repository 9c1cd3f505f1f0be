"""Options that several commands have, and the nodes that they name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import click
from click.core import ParameterSource

from knowdag.cli.paths import OUTPUT_FILE
from knowdag.formats.graph_files import promises_no_json
from knowdag.model.errors import warn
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


def _checked_ending(context: click.Context, option: click.Parameter, path: str | None) -> Any:
    if path and promises_no_json(path):
        warn("-o saves the class as JSON, whatever the ending; see draw and convert", path)
    return path


save_option = click.option(
    "-o",
    "--output",
    type=OUTPUT_FILE,
    metavar="FILE",
    callback=_checked_ending,
    help="Save the resulting class as JSON.",
)


def warn_if_typed(reason: str, *names: str) -> None:
    """Say that some of the running command's options have no effect."""
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            warn(f"--{name} has no effect {reason}")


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
