"""The options that name data, and how a file's columns find a renamed graph's nodes."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import click

from knowdag.cli.options import split
from knowdag.cli.paths import INPUT_FILE
from knowdag.cli.problem import Problem
from knowdag.formats.data_files import DataFile
from knowdag.model.errors import InvalidInput, warn
from knowdag.model.names import Node, NodeFinder, generated_numbers, listing

_OPTIONS = [
    click.option("--data", type=INPUT_FILE, metavar="FILE", help="A table, with a header."),
    click.option(
        "--covariance", type=INPUT_FILE, metavar="FILE", help="A covariance, in place of data."
    ),
    click.option(
        "--sample-size", type=click.IntRange(1), metavar="N", help="The rows behind the covariance."
    ),
    click.option(
        "--categorical",
        multiple=True,
        metavar="NODES",
        help="Columns whose numbers are the codes of categories. Repeatable, or a comma list.",
    ),
    click.option("--drop-incomplete", is_flag=True, help="Leave out the rows that have a gap."),
    click.option("--columns", metavar="NAMES", help="New names for the columns, as a comma list."),
]


@dataclass(frozen=True)
class Sample:
    """The options, as they were typed."""

    data: str | None
    covariance: str | None
    sample_size: int | None
    categorical: Sequence[str]
    drop_incomplete: bool
    columns: str | None

    def labels(self, problem: Problem) -> list[Node]:
        """Return the names in the file."""
        from knowdag.formats.data import variables

        self._require_one_source()
        file = DataFile(self.data or self.covariance or "", problem.encoding)
        return variables(file, is_covariance=self.data is None)

    def own_names(self, problem: Problem) -> list[Node]:
        """Return the names that --columns gives, or else those in the file."""
        labels = self.labels(problem)
        if self.columns is None:
            return labels
        names: list[Node] = [name.strip() for name in self.columns.split(",")]
        if not len(labels) == len(names) == len(set(names)):
            raise InvalidInput(
                f"--columns needs {len(labels)} different names, for {listing(labels)}"
            )
        return names

    def arguments(
        self, problem: Problem, nodes: Sequence[Node], renamed: Mapping[Node, Node]
    ) -> dict[str, Any]:
        """Return the keywords of a query on data. ``renamed`` is what --nodes did to the graph."""
        self._require_one_source()
        renaming = None
        if self.columns is not None:
            renaming = dict(zip(self.labels(problem), self.own_names(problem), strict=True))
        elif renamed:
            renaming = _following(self.labels(problem), renamed)
        data, covariance = (
            None if path is None else DataFile(path, problem.encoding, renaming)
            for path in (self.data, self.covariance)
        )
        typed = split(self.categorical, NodeFinder.among(nodes))
        names = [name if name in nodes else (renaming or {}).get(name, name) for name in typed]
        return {
            "data": data,
            "covariance": covariance,
            "sample_size": self.sample_size,
            "categorical": names,
            "drop_incomplete": self.drop_incomplete,
        }

    def _require_one_source(self) -> None:
        if (self.data is None) == (self.covariance is None):
            raise click.UsageError("give either --data or --covariance")


def _following(labels: Sequence[Node], renamed: Mapping[Node, Node]) -> dict[Node, Node] | None:
    """Columns that lack the new names have the old ones, or the places that those number."""
    find = NodeFinder.among(labels).quietly
    new_places = [find(new) for new in renamed.values()]
    if None not in new_places:
        return None
    old_places = [find(old) for old in renamed]
    if None not in old_places:
        return {labels[p or 0]: new for p, new in zip(old_places, renamed.values(), strict=True)}
    numbers = generated_numbers(renamed)
    if not numbers or len(numbers) != len(labels):
        return None
    names = [new for _, new in sorted(zip(numbers, renamed.values(), strict=True))]
    if any(find(name) not in (None, place) for place, name in enumerate(names)):
        return None
    pairs = [(label, name) for label, name in zip(labels, names, strict=True) if find(name) is None]
    warn(
        f"columns are matched to --nodes by their places: {listing(old for old, _ in pairs)} "
        f"are taken for {listing(new for _, new in pairs)}"
    )
    return dict(pairs)


def takes_sample(command: Callable[..., int]) -> Callable[..., int]:
    """Add the options to a command, which gets them as its argument ``sample``."""

    @functools.wraps(command)
    def run(*arguments: Any, **options: Any) -> int:
        sample = Sample(**{field.name: options.pop(field.name) for field in fields(Sample)})
        return command(*arguments, sample=sample, **options)

    for option in reversed(_OPTIONS):
        run = option(run)
    return run
