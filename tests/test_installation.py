"""knowdag as users get it: in a new environment outside the checkout, with no extras."""

import re
import shutil
import subprocess
import sys
import venv

import pytest

from tests.helpers import ROOT

PROGRAM = """
import doctest, functools, importlib.resources, sys
import knowdag as kd

assert sys.prefix in kd.__file__
assert importlib.resources.files("knowdag").joinpath("py.typed").is_file()
restrict = kd.restrict
for backend in ("polytime", "sat", "asp"):
    kd.restrict = functools.partial(restrict, backend=backend)
    results = doctest.testfile("README.md", module_relative=False, encoding="utf-8")
    assert results.attempted and not results.failed, backend
"""


def wheel(folder):
    # A copy keeps the leftovers of earlier builds out of the wheel.
    shutil.copytree(ROOT / "knowdag", folder / "source" / "knowdag")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "source")
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps"]
    subprocess.run([*pip, "./source"], cwd=folder, check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_readmes_example_runs_on_every_back_end(package, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    python, knowdag = (tmp_path / "env" / "bin" / name for name in ("python", "knowdag"))
    subprocess.run([python, "-m", "pip", "install", "--quiet", package(tmp_path)], check=True)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(ROOT / "README.md", tmp_path)
    subprocess.run([python, "-I", "-c", PROGRAM], cwd=tmp_path, check=True)
    call = [knowdag, "draw", "examples/sachs.txt", "-o", "sachs.png"]
    result = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 2
    assert re.search(r"needs matplotlib: pip install .*\[plot\]", result.stderr)
