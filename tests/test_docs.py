"""Every code block of the manual runs, and prints what the manual says."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import knowdag as kd
from knowdag import crosscheck
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
CLASSES = (kd.Graph, kd.Pag, kd.RestrictedClass, kd.RestrictedPag, kd.Statement)


def blocks(page):
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_code_blocks(page, tmp_path, monkeypatch):
    if "pgmpy_mpdag" in page.read_text(encoding="utf-8"):
        pytest.importorskip("pgmpy")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for language, text in blocks(page):
        if language == "pycon":
            marked = re.sub(r"\n(?=\n(?!>>>|$))", "\n<BLANKLINE>", text)
            test = doctest.DocTestParser().get_doctest(marked, names, page.name, str(page), 0)
            results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(
                test, clear_globs=False
            )
            assert results.attempted and not results.failed
            names = test.globs
        elif language == "console":
            for line, expected in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", text):
                result = subprocess.run(
                    line, shell=True, capture_output=True, text=True, check=False
                )
                assert result.stdout == expected, line
                assert "error" not in result.stderr.lower(), line
        elif language == "sh":
            run_by_ci = (ROOT / ".ci" / "run").read_text().splitlines()
            assert all(line.split("#")[0].strip() in run_by_ci for line in text.splitlines())


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "](" in p.read_text("utf-8")], ids=lambda page: page.name
)
def test_links(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8"))
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_every_public_name_is_in_the_reference():
    documented = set(re.findall(r"`\.?(\w+)", (ROOT / "docs" / "reference.md").read_text("utf-8")))
    members = {name for kind in CLASSES for name in dir(kind)}
    public = {*kd.__all__, *crosscheck.__all__, *(n for n in members if not n.startswith("_"))}
    assert public - documented == set()
    queries = (ROOT / "docs" / "verifying.md").read_text("utf-8")
    assert [query for query in crosscheck.QUERIES if f"`{query}`" not in queries] == []


def test_every_public_function_and_method_has_an_example():
    members = [(kind, name) for kind in CLASSES for name in dir(kind) if not name.startswith("_")]
    offered = [(module, name) for module in (kd, crosscheck) for name in module.__all__]
    members += [member for member in offered if inspect.isfunction(getattr(*member))]
    assert [m for m in members if ">>>" not in (getattr(*m).__doc__ or "")] == []
