"""The examples in docstrings run in an empty folder, with the names that they take for granted."""

import pytest

import knowdag as kd


@pytest.fixture(autouse=True)
def _docstring_examples(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        request.node.dtest.globs.update(
            kd=kd,
            chain=kd.parse_graph("A -- B -- C"),
            circles=kd.parse_pag("A o-o B; B o-o C"),
            kite=kd.parse_graph("X -- A -- Y -- B -- X; A -- B"),
        )
