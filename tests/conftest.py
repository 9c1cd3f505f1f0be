import os
from pathlib import Path

import pytest

from knowdag.cli.main import main
from tests.helpers import ROOT, Outcome


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files, which are never committed."""
    folder = Path(os.environ.get("KNOWDAG_SHARED", ROOT.parent / "shared"))
    if not (folder / "networks").is_dir():
        pytest.skip(f"no third-party files at {folder}; set KNOWDAG_SHARED")
    return folder


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a new file, and return its path."""

    def save(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def command(capsys):
    """Run the knowdag command in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
