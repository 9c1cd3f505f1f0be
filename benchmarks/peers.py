"""What a user could pick instead. Building each library's own input is not timed."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import knowdag as kd
from benchmarks import inputs
from benchmarks.measure import Timed
from benchmarks.ours import arc_names, dag_set

_MODELS_COUNTED = 3_000_000


def _with_arcs(name: str, count: int) -> kd.Graph:
    graph = inputs.graph(name)
    arcs = [(s.tail, s.head) for s in inputs.knowledge(name, "direct", count)]
    lines = [(a, b) for a, b in graph.undirected if (a, b) not in arcs and (b, a) not in arcs]
    return kd.Graph([*graph.directed, *arcs], lines, graph.nodes)


def pgmpy_closure(name: str, count: int) -> Timed:
    """Meek's rules in pgmpy."""
    graph = _with_arcs(name, count)
    return Timed(
        lambda: kd.to_pgmpy(graph),
        lambda pdag: pdag.apply_meeks_rules(apply_r4=True),
        lambda pdag: arc_names(pdag.directed_edges),
    )


def causal_learn_closure(name: str, count: int) -> Timed:
    """Meek's rules in causal-learn, which has no rule 4."""
    from causallearn.graph.GraphClass import CausalGraph
    from causallearn.utils.PCUtils.Meek import meek

    graph = _with_arcs(name, count)

    def prepare() -> Any:
        causal = CausalGraph(1)
        causal.G = kd.to_causal_learn(graph)
        return causal

    return Timed(prepare, meek, lambda causal: arc_names(kd.as_graph(causal).directed))


def cliquepicking(what: str, name: str) -> Timed:
    """The Rust code of Wienöbst, Bannach and Liśkiewicz, through its Python package."""
    import cliquepicking as library

    graph = inputs.graph(name)
    number = {node: place for place, node in enumerate(graph.nodes)}
    pairs = [*graph.directed, *graph.undirected, *((b, a) for a, b in graph.undirected)]
    arcs = [(number[a], number[b]) for a, b in pairs]

    def sample(edges: Any) -> list[int]:
        sampler = library.MecSampler(edges)
        return [len(sampler.sample_dag()) for _ in range(1000)]

    def named(dags: Any) -> Any:
        return dag_set([(graph.nodes[a], graph.nodes[b]) for a, b in dag] for dag in dags)

    calls = {
        "count": (library.mec_size, hex),
        "dags": (library.mec_list_dags, named),
        "sample": (sample, len),
    }
    return Timed(lambda: arcs, *calls[what])


def clingo(what: str, name: str, kind: str = "none", count: int = 0) -> Timed:
    """plain.lp: the MPDAG by cautious reasoning, or the rate at which it merely counts models."""
    import clingo as library

    graph = inputs.graph(name)
    number = {node: place for place, node in enumerate(graph.nodes)}
    facts = [("arc", *edge) for edge in graph.directed] + [("line", *e) for e in graph.undirected]
    facts += [
        (type(s).__name__.lower(), s.tail, s.head) for s in inputs.knowledge(name, kind, count)
    ]
    text = Path(__file__).with_name("plain.lp").read_text()
    text += "".join(f"{predicate}({number[a]},{number[b]})." for predicate, a, b in facts)

    def grounded(*options: str) -> Any:
        control = library.Control(options)
        control.add("base", [], text)
        control.ground([("base", [])])
        return control

    def models(control: Any) -> int:
        control.solve()
        return int(control.statistics["summary"]["models"]["enumerated"])

    def cautious(_: None) -> Any:
        found: list[Any] = []
        grounded("0", "--enum-mode=cautious").solve(
            on_last=lambda m: found.extend(m.symbols(shown=True))
        )
        return found

    def mpdag(atoms: Any) -> Any:
        forced = ([graph.nodes[end.number] for end in atom.arguments] for atom in atoms)
        return arc_names([*graph.directed, *forced])

    if what == "rate":
        return Timed(lambda: grounded(str(_MODELS_COUNTED)), models, items=int)
    return Timed(lambda: None, cautious, mpdag)
