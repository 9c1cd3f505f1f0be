import re
import shlex
import shutil

import pytest

from knowdag.cli.main import _knowdag
from tests.helpers import ROOT


def test_the_overview_has_every_command_and_the_syntax(command):
    text = command("--help").out
    assert set(_knowdag.commands) <= set(re.findall(r"(?m)^  (\w+) ", text))
    assert "Mend a conflict:" in text and "A -> any(B, C)" in text


@pytest.mark.parametrize("name", _knowdag.commands)
def test_each_example_runs(name, command, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "graph.txt").write_text("A -- B -- C")
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(r"Example: knowdag (.*)", command(name, "--help").out)
    status, _, errors = command(*shlex.split(example))
    # The learned graph contradicts its knowledge, and the data reject it.
    assert (status, example.split()[0]) == (int(name in ("check", "test")), name), errors
