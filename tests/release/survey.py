"""What a release offers, and what its users may have stored.

Run on a release, as ``python survey.py FOLDER``, this writes that release's samples.
"""

import contextlib
import hashlib
import inspect
import io
import json
import pickle
import random
import sys
import tempfile
from itertools import combinations, islice
from pathlib import Path

import knowdag as kd
from knowdag import crosscheck
from knowdag.cli import main as command

KITE = "X -- A; X -- B; A -- B; A -- Y; B -- Y"
EVERY_KIND = (
    "X ~> Y @ 2; Y !~> X; A !-> X @ certain; X -> any(A, B); tiers: X < Y; order: X < A, Y\n"
    "root: X; leaf: Y; X -> A or X -> B or not (A -> B and B -> Y); X -> B => X ~> Y"
)
ODD_GRAPH = [("back\\slash", 'a "b"'), ("end\\", "two\nlines")], [("a&b", "end\\"), ("x y", "=1")]
GRAPH_FORMATS = ("text", "json", "tetrad", "dagitty", "dot", "edges")
COVARIANCE = [[2, 1, 1, 1], [1, 2, 1, 1], [1, 1, 2, 1], [1, 1, 1, 3]]
COMMANDS = [
    "check -k X~>Y --redundant",
    "check -k X~>Y -k leaf:X --all",
    "decompose -k X~>Y --pairwise",
    "ask -q X->A",
    "equivalent -k X~>Y -K X->A",
    "count",
    "list --limit 1",
    "sample",
    "effect -x X -y Y",
    "effect -x A -y Y -k root:B -k A->Y -z B --covariance COVARIANCE",
    "repair -k X~>Y -k leaf:X",
    "repair -k X~>Y -k leaf:X --fix-graph",
    "convert --to text",
    "draw -o PICTURE",
]
# What follows "if HAS_PAGS" came with version 0.2.
HAS_PAGS = hasattr(kd, "Pag")
CIRCLES = "X o-o A; X o-o B; A o-o B; A o-o Y; B o-o Y"
if HAS_PAGS:
    COMMANDS += [
        "check -k X~>Y -k leaf:X",
        "ask -q X_||_Y|A,B",
        "count --shares",
        "next",
        "effect -x A -y Y -k root:B -k A->Y --sets all",
        "repair -k X~>Y -k tiers:A,B<X --split --alternatives 1",
        "refit -k X~>Y --covariance COVARIANCE --sample-size 50",
        "test --covariance COVARIANCE --sample-size 50",
        "check PAG -k X~>Y",
        "decompose PAG -k X~>Y",
        "list PAG --limit 1",
        "effect PAG -x A -y Y -k root:X -k A->B -k unconfounded:Y",
        "repair PAG -k X->A -k Y->A --fix-graph --certain",
    ]


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    """Each public name and member, with its parameters if it can be called."""
    found = {}
    for module in (kd, crosscheck):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(value) if inspect.isfunction(value) else None
            if not inspect.isclass(value):
                continue
            if inspect.isfunction(value.__init__):
                found[path] = parameters(value)
            for member, own in inspect.getmembers(value):
                if not member.startswith("_"):
                    found[f"{path}.{member}"] = parameters(own) if inspect.isfunction(own) else None
    # Only knowdag could ever make these: their constructors take its solvers and tables.
    return found | dict.fromkeys(f"knowdag.{n}" for n in ("Repair", "Pairwise", "Drawing"))


def flags():
    return {
        name: {
            flag: list(getattr(option.type, "choices", ()))
            for option in one.params
            for flag in option.opts
            if flag.startswith("-")
        }
        for name, one in command._knowdag.commands.items()
    }


def keys(value, path=""):
    if isinstance(value, dict):
        return {k for key in value for k in {f"{path}.{key}", *keys(value[key], f"{path}.{key}")}}
    return {k for item in value for k in keys(item, path)} if isinstance(value, list) else set()


def json_keys(line):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kite.txt").write_text(CIRCLES if " PAG" in line else KITE)
        rows = [["X", "A", "B", "Y"], *COVARIANCE]
        Path(folder, "c.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        files = {"COVARIANCE": f"{folder}/c.csv", "PICTURE": f"{folder}/kite.svg"}
        name, *rest = (files.get(word, word) for word in line.split() if word != "PAG")
        graph = [] if name == "crosscheck" else [f"{folder}/kite.txt"]
        with contextlib.redirect_stdout(io.StringIO()) as out:
            status = command.main([name, *graph, *rest, "--json"])
    return status, sorted(keys(json.loads(out.getvalue())))


def classes():
    """Seeded classes that reach each way of counting. Only the pinned numbering draws them."""
    rng = random.Random(0)
    for number in range(90):
        size = (5, 7, 9, 14, 30, 70)[number % 6]
        if number % 5 == 0 and size < 30:
            graph = kd.Graph((), combinations(range(size), 2))
        elif number % 5 == 1:
            graph = crosscheck.random_cpdag(size, 3 * size // 2, rng)
        else:
            graph = crosscheck.random_chordal(size, rng.uniform(1.2, 2 if size < 9 else 3.5), rng)
        dag = kd.restrict(graph).sample(1, number)[0]
        if number % 7 == 0:
            graph = crosscheck.random_pdag(dag, rng)
        count = rng.choice((0, 2, 5, size, 2 * size))
        kinds = {"kinds": ["direct", "ancestral", "clause"]} if count > 5 else {}
        yield graph, crosscheck.random_knowledge(graph, count, rng, true_in=dag, **kinds)


def numbering(rc):
    """Digests of the DAGs by index, by seed, in batches, and as they are listed."""

    def digest(dags):
        rows = [[edge in dag.directed for edge in rc.edges] for dag in dags]
        return hashlib.sha256(repr(rows).encode()).hexdigest()[:12]

    total = rc.count()
    batch = next(rc.dag_batches(20, total // 2)).tolist()
    return [
        hex(total),
        digest(rc.dag_at(total * step // 9) for step in range(9)),
        digest(rc.sample(5, seed=3)),
        hashlib.sha256(repr(batch).encode()).hexdigest()[:12],
        digest(islice(rc.dags(), 20)),
    ]


def caught(call):
    try:
        call()
    except kd.KnowdagError as error:
        return error


def stored():
    """One object of each public type, with the attributes that hold its content."""
    kite = kd.parse_graph(KITE)
    rc, clash = kd.restrict(kite, "X ~> Y"), kd.restrict(kite, "X ~> Y @ 2; leaf: X")
    used = kd.restrict(kite, "X ~> Y; A !-> B")
    used.dag_at(0), used.sample(2), used.parent_sets("X"), used.pairwise().minimal
    explained = clash.repair()
    str(explained)
    report = crosscheck.run(lambda graph, knowledge: True, "consistent")
    cycle = kd.parse_graph("A -> B -> C -> A")
    repair = "dropped cost optimal restricted conflicts"
    pairwise = "statements minimal is_complete unexpressed"
    return {
        "graph": (kd.Graph([(1, ("a", 2))], [("é", 1)], ["lone"]), "nodes directed undirected"),
        "listed_dag": (rc.dag_at(1), "nodes directed"),
        "sets": ((kite.undirected, kite.siblings("A")), ""),
        "statements": (kd.parse_knowledge(EVERY_KIND), ""),
        "origin": (kd.parse_knowledge("A -> B\nB -> C @ 3")[1], "origin weight nodes"),
        "class": (kd.restrict(kite, EVERY_KIND, backend="sat", timeout=60), "knowledge backend"),
        "conflict": (clash.conflict(), "statements reason stuck edges"),
        "violation": (cycle.mpdag_violation(), "condition nodes reason"),
        "pairwise": (rc.pairwise(), pairwise),
        "used_pairwise": (used.pairwise(), pairwise),
        "identification": (rc.identify("X", "Y"), "identifiable treatments outcomes path"),
        "formula": (rc.add("root: B; A -> Y").identify("A", "Y"), "factors summed latex"),
        "adjustment_failure": (rc.adjustment_failure("X", "Y"), "condition nodes reason"),
        "effects": (
            rc.possible_effects("X", "Y", covariance=COVARIANCE, sample_size=50),
            "values bounds treatments outcomes",
        ),
        "effect": (
            rc.possible_effects("X", "Y", covariance=COVARIANCE, sample_size=50).rows[0],
            "effect adjustment_set standard_error interval share edges",
        ),
        "repair": (clash.repair(), repair.removesuffix(" conflicts")),
        "explained_repair": (explained, repair),
        "graph_repair": (
            kd.repair_graph(cycle, "A -> B; B -> C"),
            "graph original cost optimal added_v_structures lost_arrowheads restricted",
        ),
        "drawing": (rc.draw(), "svg"),
        "report": (report, "cases checks ok"),
        "failure": (report.failure, "case query solver reason"),
        "simulation": (crosscheck.simulate(1, nodes=(10,)), "runs"),
        "inconsistent": (caught(clash.mpdag), "conflict"),
        "invalid_graph": (caught(cycle.cpdag), "cycle stuck"),
        "unknown_node": (caught(lambda: kite.parents("XX")), "node matches"),
        "parse_error": (caught(lambda: kd.parse_graph("A <-> B")), "file line text"),
        "out_of_range": (caught(lambda: rc.dag_at(99)), "args"),
    }


def stored_since_pags():
    kite, circles = kd.parse_graph(KITE), kd.parse_pag(CIRCLES)
    rp = kd.restrict(circles, "X *-> A; X <-> B or B -> Y; unconfounded: Y", backend="asp")
    clash = kd.restrict(kite, "X ~> Y @ 2; tiers: A, B < X")
    measured = {"covariance": COVARIANCE, "sample_size": 500}
    fit = kd.refit(kite, "root: X, Y, A", **measured)
    tests = kd.local_tests(kite, **measured)
    data = {"X": list("abcabcab"), "Y": [1.0, 2.5, 3.1, 0.7, 2.2, 3.6, 1.4, 1.9]}
    failure = crosscheck.run(lambda pag, knowledge: pag, "essential", families=["pag"]).failure
    return {
        "hidden": (kd.parse_graph("X <- U -> Y; hidden: U"), "nodes directed hidden"),
        "pag": (kd.Pag([(1, "o->", "é"), ("é", "<->", 2)], ["lone"]), "nodes edges"),
        "restricted_pag": (rp, "graph knowledge backend"),
        "narrowed_conflict": (clash.conflict(), "statements pieces arrows"),
        "split_repair": (clash.repair(split=True), "dropped cost optimal restricted conflicts"),
        "pag_repair": (
            kd.repair_graph(kd.parse_pag("A -> B; B -> C; A <-> C"), "A ~> C"),
            "graph original cost optimal changes restricted",
        ),
        "refit": (
            fit,
            "original graph restricted dag added removed turned directed opened score "
            "original_score score_name resisted finished notes",
        ),
        "local_tests": (tests, "rows alpha sample_size notes"),
        "local_test": (tests[0], "x y given size p_value adjusted_p_value rejected method"),
        "contrasts": (
            kd.restrict(kd.parse_graph("X -- Y"), "X -> Y").possible_effects("X", "Y", data),
            "values treatments contrasts notes",
        ),
        "program": (crosscheck.Program("node count.js", 3), "command timeout"),
        "pag_failure": (failure, "case query solver reason"),
    }


def content(value):
    """Write a value so that later releases, with more fields, can be compared with it."""
    if hasattr(value, "is_consistent"):
        return [content(value.graph), content(value.knowledge), value.count()]
    if isinstance(value, kd.Graph):
        return [content(value.nodes), content(value.directed), content(value.undirected)]
    if isinstance(value, kd.Conflict):
        return [content(value.statements), value.reason]
    if isinstance(value, (tuple, list, frozenset)):
        return [content(item) for item in value]
    return str(value)


def contents(value, attributes):
    return {name: content(getattr(value, name)) for name in attributes} or content(value)


def write(folder):
    (folder / "pickles").mkdir(parents=True, exist_ok=True)
    pickles = {}
    for name, (value, attributes) in (stored() | (stored_since_pags() if HAS_PAGS else {})).items():
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(value))
        pickles[name] = contents(value, attributes.split())
    kd.restrict(kd.parse_graph(KITE), EVERY_KIND).save(folder / "class.json")
    stored()["failure"][0].save(folder / "failure.json")
    # Each release keeps the first one's numbering, so only that is stored.
    numbered = [
        [list(g.nodes), list(g.directed), list(g.undirected), "; ".join(map(str, k)), numbering(rc)]
        for g, k in (() if HAS_PAGS else classes())
        for rc in [kd.restrict(g, k)]
    ]
    parts = {
        "graph_files": {f: kd.format_graph(kd.Graph(*ODD_GRAPH), f) for f in GRAPH_FORMATS},
        "signatures": signatures(),
        "flags": flags(),
        "json_keys": {line: json_keys(line) for line in [*COMMANDS, "crosscheck --cases 1"]},
        "pickles": pickles,
        "numbering": dict(enumerate(numbered)),
    }
    for name, part in filter(lambda item: item[1], parts.items()):
        compact = {"separators": (",", ":")}
        rows = [f"{json.dumps(str(k))}: {json.dumps(v, **compact)}" for k, v in part.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
