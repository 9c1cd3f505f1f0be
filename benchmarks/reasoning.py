"""Consistency, the MPDAG, listing and their growth, against peers and our oracles."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks import ours, peers
from benchmarks.measure import Task, released
from benchmarks.rows import Row, baseline_row

SHAPES = ("chordal", "path", "star")
SMALL_CLASS = "sparse:21"
LARGE_CLASS = "sparse:55"


def _q(*arguments: object) -> Task:
    return (ours.query, *arguments)


def closure() -> Iterator[Row]:
    """Consistency and the MPDAG."""
    for name, count in (("chordal:300", 30), ("pathfinder", 10), ("munin2", 10)):
        title, task = f"{name}, {count} direct", _q("mpdag", name, "direct", count)
        referee = (*task, "sat")
        limit = 1 / 100 if name == "chordal:300" else None
        yield Row(title, task, "pgmpy", (peers.pgmpy_closure, name, count), limit, referee=referee)
        yield Row(
            title, task, "causal-learn", (peers.causal_learn_closure, name, count), referee=referee
        )
        yield Row(title, task, "plain clingo", (peers.clingo, "mpdag", name, "direct", count))
    for name in ("chordal:300", "pathfinder", "munin2"):
        title, task = f"{name}, 30 ancestral", _q("mpdag", name, "ancestral", 30)
        yield Row(title, task, "plain clingo", (peers.clingo, "mpdag", name, "ancestral", 30))
        yield Row(title, task, "our SAT", (*task, "sat"))
        yield Row(title, task, "our ASP", (*task, "asp"))


def sat_oracle() -> Iterator[Row]:
    """The SAT oracle."""
    title, inputs = "MPDAG of chordal:300, 30 ancestral", ("mpdag", "chordal:300", "ancestral", 30)
    task = _q(*inputs, "sat")
    yield Row(title, task, "a2104b8", released(task), 1 / 10)
    yield Row(title, task, "plain clingo", (peers.clingo, *inputs), 3)
    yield Row(
        "MPDAG of chordal:1000, `order` of all", _q("mpdag", "chordal:1000", "order", 0, "sat")
    )


def many_statements() -> Iterator[Row]:
    """Work that the statements share."""
    name = "chordal:1000"
    for title, what, kind in (
        ("MPDAG, 5,000 ancestral", "mpdag", "ancestral"),
        ("conflict among 5,000", "conflict", "conflict"),
    ):
        many, few = (_q(what, name, kind, count) for count in (5000, 50))
        yield baseline_row(f"{name}: {title}", many, "50 statements", few)
    order, few = _q("mpdag", name, "order"), _q("mpdag", name, "ancestral", 50)
    yield baseline_row(f"{name}: MPDAG, `order` over every node", order, "50 statements", few)
    for title, task in (
        ("MPDAG, 500 ancestral", _q("mpdag", "sparse:100", "ancestral", 500)),
        ("MPDAG, `order` over every node", _q("mpdag", "sparse:100", "order", 0)),
        ("conflict among 500", _q("conflict", "sparse:100", "conflict", 500)),
    ):
        yield Row(f"sparse:100: {title}", task, "our SAT", (*task, "sat"))
    yield Row(f"{name}: `minimal()` of 5,000 ancestral", _q("minimal", name, "ancestral", 5000))
    yield Row(f"{name}: `pairwise()`, minimal set", _q("pairwise", name, "clauses"))
    yield Row(f"{name}: `pairwise()`, all statements", _q("pairwise-all", name, "clauses"))
    yield Row("complete:300: decompose, ten tiers", _q("decompose", "complete:300", "tiers", 10))


def listing() -> Iterator[Row]:
    """Listing."""
    for name, kind, count in (("pathfinder", "none", 0), (LARGE_CLASS, "ancestral", 5)):
        title = f"`dag_batches`, all of {name}{f', {count} {kind}' if count else ''} (per DAG)"
        rate = (peers.clingo, "rate", name, kind, count)
        yield Row(title, _q("batches", name, kind, count), "plain clingo", rate, 1 / 10, same=False)
    other = (peers.cliquepicking, "dags", SMALL_CLASS)
    yield Row(
        f"`dags()`, all of {SMALL_CLASS}", _q("dags", SMALL_CLASS), "cliquepicking", other, 1 / 3
    )
    yield Row(
        "the same, reading each one's edges", _q("dags-edges", SMALL_CLASS), "cliquepicking", other
    )
    first, last = ((ours.listing_delay, SMALL_CLASS, tenth) for tenth in (0, 9))
    yield baseline_row("the same, last tenth (per DAG)", last, "first tenth", first)
    yield Row(
        "first 100 DAGs of complete:60, 200 clauses",
        _q("first-dags", "complete:60", "clauses", 200),
    )


def beyond_clauses() -> Iterator[Row]:
    """Boolean knowledge and repair."""
    for name in ("pathfinder", "munin2"):
        for title, task in (
            ("repair 200 weighted, a tenth false", _q("repair", name, "weighted", 200)),
            ("MPDAG, 50 disjunctions", _q("mpdag", name, "disjunctions", 50)),
        ):
            yield Row(f"{name}: {title}", task, "our SAT", (*task, "sat"), 1 / 10)


def growth() -> Iterator[Row]:
    """Ten times the input."""
    for shape in SHAPES:
        # The section on the compiled peel has consistency on chordal graphs.
        for what, limit in (("consistent", 15), ("decompose", 20))[shape == "chordal" :]:
            small, large = (_q(what, f"{shape}:{size}", "clauses") for size in (1000, 10000))
            yield baseline_row(f"{what}, {shape}:10000", large, "1,000 nodes", small, limit)
        yield Row(f"decompose, {shape}:100000", _q("decompose", f"{shape}:100000", "clauses"))
    for shape in ("chordal", "cpdag"):
        small, large = ((ours.effects, f"{shape}:{size}") for size in (1000, 10000))
        yield baseline_row(f"identify and adjust, {shape}:10000", large, "1,000 nodes", small)
    yield Row("parent sets of the centre of star:1001", _q("parent-sets", "star:1001"))
    for format in ("json", "tetrad", "dagitty", "dot"):
        small, large = ((ours.reading, format, edges) for edges in (10_000, 100_000))
        yield Row(f"read 100,000 edges, {format}", large, "10,000 edges", small, own=True)


def start_up() -> Iterator[Row]:
    """Start-up."""
    yield Row(
        "`import knowdag`", (ours.importing, "knowdag"), "networkx", (ours.importing, "networkx"), 1
    )


SECTIONS = (
    closure,
    sat_oracle,
    many_statements,
    listing,
    beyond_clauses,
    growth,
    start_up,
)
