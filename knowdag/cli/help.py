"""What ``--help`` says beyond the options: the groups, the knowledge syntax and the examples."""

from __future__ import annotations

import inspect

import click

GROUPS = {
    "Reason with knowledge": {
        "check": ("Can it hold? If not, why, and what mends it", "learned.txt knowledge.txt"),
        "decompose": ("The MPDAG, and the clauses that it cannot show", "graph.txt -k 'A ~> B'"),
        "ask": ("Does a statement follow, and why", "graph.txt -k 'A ~> B' -q 'B -> C'"),
        "equivalent": ("Do two sets of knowledge agree", "graph.txt -k 'A ~> C' -K 'A -> B'"),
        "next": ("What to ask an expert next", "graph.txt -x B -y C"),
    },
    "Mend a conflict": {
        "repair": (
            "Give up the least knowledge, or the fewest arrows",
            "learned.txt knowledge.txt --fix-graph --certain -o class.json",
        ),
        "refit": (
            "Search for a class that fits the knowledge and the data",
            "learned.txt knowledge.txt --data study.csv -o class.json",
        ),
    },
    "Use data": {
        "test": ("Test the independences that a graph implies", "learned.txt --data study.csv"),
        "effect": (
            "Identify an effect, adjust for it, and estimate it",
            "learned.txt -x weight -y pressure --data study.csv",
        ),
    },
    "Enumerate the graphs that remain": {
        "count": ("Count them exactly", "graph.txt -k 'A !~> C' --shares"),
        "list": ("Print them", "graph.txt --limit 10"),
        "sample": ("Draw some, exactly uniformly", "graph.txt -n 100 --seed 1"),
    },
    "Pictures and files": {
        "draw": ("Picture a class or a conflict", "graph.txt -k 'A ~> B' -o graph.svg"),
        "convert": ("Write a graph in another format", "graph.txt -o graph.dot"),
    },
    "Verify algorithms": {
        "crosscheck": (
            "Test your function or program, or knowdag itself",
            "--query mpdag --cases 20",
        ),
        "simulate": ("Repeat the paper's simulation", "--graphs 1 --nodes 10 --no-figure"),
    },
}
"""Each command's summary, and the arguments of its example."""

_SYNTAX = [
    ("A -> B, A !-> B", "the edge exists, this way round; it does not"),
    ("A ~> B, A !~> B", "A causes B, directly or not; it does not"),
    ("A -> any(B, C)", "at least one of these edges"),
    ("tiers: A, B < C", "no edge from a later tier to an earlier one"),
    ("order: A, B < C", "no directed path from a later group to an earlier one"),
    ("root: A; leaf: B", "no parents; no children"),
    ("not, and, or, =>", "formulas, with brackets"),
    ("... @ 0.8, ... @ certain", "a weight, for repair"),
    ("A <-> B, A *-> B", "on a PAG: two arrowheads; one at B"),
    ("unconfounded: A", "on a PAG: A shares no hidden cause"),
]
# Commands share their options, but these do nothing here, or only lead to a refusal.
_UNLISTED = {
    "next": ("pag",),
    "sample": ("pag",),
    "refit": ("pag", "backend", "budget"),
    "test": ("pag", "backend", "budget"),
}


def write_overview(formatter: click.HelpFormatter) -> None:
    """List the commands by task, and then the syntax of knowledge."""
    for title, commands in GROUPS.items():
        with formatter.section(title):
            formatter.write_dl([(f"{name:10}", summary) for name, (summary, _) in commands.items()])
    with formatter.section("Knowledge, in a file or after -k"):
        formatter.write_dl(_SYNTAX)


def finish_help(group: click.Group) -> None:
    """End each command's description with its example, and list only the options that serve it."""
    for commands in GROUPS.values():
        for name, (_, arguments) in commands.items():
            command = group.commands[name]
            description = inspect.cleandoc(command.help or "")
            # \b keeps click from wrapping the line, so that it can be copied.
            command.help = f"{description}\n\n\b\nExample: knowdag {name} {arguments}"
            for option in command.params:
                if isinstance(option, click.Option) and option.name in _UNLISTED.get(name, ()):
                    option.hidden = True
