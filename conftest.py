"""What the tests and the examples in docstrings share."""

from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

import knowdag as kd

# The same cases in every run, however slow the machine is.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _docstring_examples(request):
    """They run in an empty folder, with the names that they take for granted."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        request.node.dtest.globs.update(
            kd=kd,
            chain=kd.parse_graph("A -- B -- C"),
            circles=kd.parse_pag("A o-o B; B o-o C"),
            kite=kd.parse_graph("X -- A -- Y -- B -- X; A -- B"),
        )


def pytest_terminal_summary(terminalreporter):
    """Give each reason to skip once, where pytest would for each test."""
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", ()))
    for reason, count in reasons.most_common():
        terminalreporter.write_line(f"{count} skipped: {reason.removeprefix('Skipped: ')}")
