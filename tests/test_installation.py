"""knowdag as users get it: in a new environment outside the checkout, with no extras."""

import os
import re
import shutil
import subprocess
import sys
import venv

import pytest

from tests.helpers import ROOT, slow

pytestmark = slow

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
SOURCES = ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE")
CLEAN = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "KNOWDAG_COMPILE")}
QUICK_COMPILER = {"CFLAGS": "-O0"}
NO_COMPILER = {"CC": "there-is-no-compiler"}


def run(*command, folder, **settings):
    return subprocess.run(command, cwd=folder, env=CLEAN | settings, check=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """An environment with the README beside it, and an sdist of a copy of the sources."""
    folder = tmp_path_factory.mktemp("installation")
    venv.create(folder / "env", with_pip=True)
    shutil.copytree(ROOT / "examples", folder / "examples")
    shutil.copy(ROOT / "README.md", folder)
    # A copy keeps the leftovers of earlier builds out.
    built = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(ROOT / "knowdag", folder / "source" / "knowdag", ignore=built)
    for name in SOURCES:
        shutil.copy(ROOT / name, folder / "source")
    run(
        sys.executable,
        "-m",
        "build",
        "--sdist",
        "--no-isolation",
        "-o",
        ".",
        "source",
        folder=folder,
    )
    return folder


def install_and_use(package, folder, settings, version):
    python, knowdag = (folder / "env" / "bin" / name for name in ("python", "knowdag"))
    pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    run(*pip, "uninstall", "--yes", "knowdag", folder=folder)
    # pip must not reuse a wheel that it built with another compiler.
    run(
        *pip,
        "install",
        "--no-compile",
        package,
        folder=folder,
        PIP_CACHE_DIR=str(folder / version),
        **settings,
    )
    run(python, "-I", "-c", PROGRAM, folder=folder)
    options = {"cwd": folder, "env": CLEAN, "capture_output": True, "text": True}
    assert f"({version})" in subprocess.run([knowdag, "--version"], **options).stdout
    result = subprocess.run([knowdag, "draw", "examples/sachs.txt", "-o", "sachs.png"], **options)
    assert result.returncode == 2
    assert re.search(r"needs matplotlib: pip install .*\[plot\]", result.stderr)


def git_url():
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


@needs_compiler
def test_an_sdist_compiles_to_a_wheel_that_needs_no_compiler(folder):
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-cache-dir"]
    run(*pip, next(folder.glob("*.tar.gz")), folder=folder, **QUICK_COMPILER)
    install_and_use(next(folder.glob("*.whl")), folder, NO_COMPILER, "compiled")


@needs_compiler
def test_a_git_url_compiles(folder):
    install_and_use(git_url(), folder, QUICK_COMPILER, "compiled")


def test_an_sdist_and_a_git_url_install_with_no_compiler(folder):
    install_and_use(next(folder.glob("*.tar.gz")), folder, NO_COMPILER, "not compiled")
    install_and_use(git_url(), folder, NO_COMPILER, "not compiled")
