"""A program in any language, as the solver under test: a line of JSON in, and one out."""

from __future__ import annotations

import json
import os
import queue
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from knowdag.crosscheck.query import shown
from knowdag.model.deadline import checked_timeout
from knowdag.model.errors import InvalidInput
from knowdag.model.wording import printable

DEFAULT_SECONDS = 10.0
_LONGEST_LINE = 64 * 2**20
_ERROR_BYTES_SHOWN = 2_000
_SECONDS_TO_EXIT = 2.0


class CannotStart(InvalidInput):
    """The command names no program that can be run."""


class Misbehaved(Exception):
    """The program gave no answer that can be judged."""


class Hung(Misbehaved):
    """It took too long."""


class Died(Misbehaved):
    """It ended."""


@dataclass(frozen=True)
class Program:
    """A command that answers each line of its input, a case, with one line of JSON.

    It is started once for each worker, without a shell, and must flush each answer within
    ``timeout`` seconds. Give it to ``run`` or ``replay`` in place of a function.

    >>> Program("Rscript 'my adapter.R'").command
    ('Rscript', 'my adapter.R')
    """

    command: str | Sequence[str]
    timeout: float = DEFAULT_SECONDS

    def __post_init__(self) -> None:
        object.__setattr__(self, "command", _words(self.command))
        object.__setattr__(self, "timeout", checked_timeout(self.timeout) or DEFAULT_SECONDS)


def _words(command: str | Sequence[str]) -> tuple[str, ...]:
    if isinstance(command, str):
        splitter = shlex.shlex(command, posix=True)
        splitter.whitespace_split, splitter.commenters = True, ""
        if os.name == "nt":
            splitter.escape = ""
        try:
            command = list(splitter)
        except ValueError as error:
            raise InvalidInput(f"cannot read the command {command}: {error}") from None
    if not command:
        raise InvalidInput("the program's command is empty")
    return tuple(map(os.fspath, command))


class _Process:
    def __init__(self, command: Sequence[str]) -> None:
        self._errors = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        self._errors_before = 0
        self._lines: queue.Queue[bytes] = queue.Queue(1)
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        try:
            self._child = subprocess.Popen(
                [shutil.which(command[0]) or command[0], *command[1:]],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            self._errors.close()
            reason = getattr(error, "strerror", None) or error
            raise CannotStart(f"cannot start {command[0]}: {reason}") from None
        threading.Thread(target=self._converse, daemon=True).start()

    def _converse(self) -> None:
        """Pipes cannot be given a timeout on every system, so a thread waits on them."""
        into, out = self._child.stdin, self._child.stdout
        assert into is not None and out is not None
        with suppress(OSError), out, into:
            while request := self._requests.get():
                with suppress(OSError):
                    into.write(request)
                    into.flush()
                self._lines.put(out.readline(_LONGEST_LINE))

    def ask(self, case: Any, seconds: float) -> Any:
        self._requests.put(json.dumps(case).encode() + b"\n")
        try:
            line = self._lines.get(timeout=min(seconds, threading.TIMEOUT_MAX))
        except queue.Empty:
            reason = f"gave no answer in {seconds:g} s; it must end each with a newline, and flush"
            raise Hung(reason + self.errors()) from None
        if not line:
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(_SECONDS_TO_EXIT)
            status = self._child.returncode
            how = "closed its output" if status is None else f"ended with status {status}"
            raise Died(f"{how} before it answered{self.errors()}")
        try:
            return json.loads(line)
        except (ValueError, RecursionError):
            text = shown(repr(line.decode(errors="replace").rstrip("\r\n")))
            raise Misbehaved(f"wrote {text}, which is not JSON{self.errors()}") from None

    def errors(self) -> str:
        """Return the end of what it wrote to its error output since this was last asked."""
        end = self._errors.seek(0, os.SEEK_END)
        self._errors.seek(max(self._errors_before, end - _ERROR_BYTES_SHOWN))
        self._errors_before = end
        lines = self._errors.read().decode(errors="replace").splitlines()
        return "\nIts error output:" * bool(lines) + "".join(f"\n  {printable(x)}" for x in lines)

    def stop(self, patience: float) -> None:
        """End its input, and then it and whatever it started."""
        self._requests.put(b"")
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(patience)
        with suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()
        self._child.wait()
        self._errors.close()


# A Program travels to the workers by pickle, so its processes are kept apart from it.
_running: dict[tuple[Program, int, int], _Process] = {}


def _key(program: Program) -> tuple[Program, int, int]:
    return program, os.getpid(), threading.get_ident()


def ask(program: Program, case: Any, seconds: float | None = None) -> tuple[Any, str]:
    """Return this thread's process's answer and error output. After a fault, it is stopped."""
    key = _key(program)
    if key not in _running:
        _running[key] = _Process(program.command)
    try:
        return _running[key].ask(case, seconds or program.timeout), _running[key].errors()
    except BaseException:
        _running.pop(key).stop(0)
        raise


def stop(program: Program) -> None:
    """End its processes here. Those of other workers see their input end when the worker does."""
    for key in [key for key in list(_running) if key[:2] == _key(program)[:2]]:
        _running.pop(key).stop(_SECONDS_TO_EXIT)
