"""The entry point: every way to end becomes a message and an exit status."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import click

from knowdag import __version__
from knowdag.cli import check, effect, enumerating, experiments, files, fitting, reasoning, repair
from knowdag.cli.help import finish_help, write_overview
from knowdag.cli.output import BAD_INPUT, LIMIT, YES
from knowdag.model.errors import KnowdagError, KnowdagWarning, LimitExceeded
from knowdag.model.flat import COMPILED

_INTERRUPTED = 130


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_overview(formatter)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            status = super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has all it wants. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return YES
        return status


@click.group(
    cls=_Commands,
    commands=[
        *(check.check, reasoning.decompose, reasoning.ask, reasoning.equivalent),
        *(enumerating.count, enumerating.list_dags, enumerating.sample, enumerating.next_question),
        *(effect.effect, repair.repair, fitting.refit, fitting.local_test),
        *(files.draw, files.convert),
        *(experiments.crosscheck, experiments.simulate),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(f"{__version__} ({'compiled' if COMPILED else 'not compiled'})")
def _knowdag() -> None:
    """Reason with causal background knowledge.

    Exit status: 0 for success or yes, 1 for no, 2 for bad input, 3 for a limit.
    Each command's --help has an example.
    """


finish_help(_knowdag)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is piped or redirected may be read back as a file, and files are UTF-8.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", KnowdagWarning)
        warnings.showwarning = _show_warning
        try:
            return int(_knowdag.main(arguments, "knowdag", standalone_mode=False))
        except click.ClickException as error:
            error.show()
            return BAD_INPUT
        except click.Abort:
            return _INTERRUPTED
        except (KnowdagError, OSError) as error:
            click.echo(f"error: {error}", err=True)
            return LIMIT if isinstance(error, LimitExceeded) else BAD_INPUT


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"warning: {message}", err=True)
