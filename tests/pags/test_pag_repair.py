import contextlib
import io
import random

import pytest

import knowdag as kd
from benchmarks.studies import ABALONE_NAMES, PUBLIC_STUDIES
from knowdag.crosscheck.pags import brute
from tests.pags.markings import random_marking

pytestmark = pytest.mark.filterwarnings("ignore::knowdag.KnowdagWarning")
KINDS = (kd.Direct, kd.Ancestor, kd.NotAncestor, kd.Bidirected, kd.Arrowhead)


def check_repair(seed, most_edges=6):
    rng = random.Random(seed)
    graph = random_marking(rng, rng.randint(4, 5), most_edges)
    pairs = [rng.sample([a, b], 2) for a, _, b in graph.edges] + [rng.sample(graph.nodes, 2)]
    certain = [rng.choice(KINDS)(*pair).certain() for pair in rng.sample(pairs, rng.randint(0, 3))]
    soft = [rng.choice(KINDS)(*rng.choice(pairs))]
    least = brute.least_changes(graph, certain)
    for backend in ("sat", "asp"):
        if least is None:
            with pytest.raises(kd.InconsistentKnowledge, match="keeps the graph's links"):
                kd.repair_graph(graph, certain + soft, backend=backend)
            continue
        repair = kd.repair_graph(graph, certain + soft, backend=backend)
        assert (repair.cost, repair.optimal) == (least, True)
        assert {frozenset(e[::2]) for e in repair.graph.edges} == {
            frozenset(e[::2]) for e in graph.edges
        }
        assert brute.brute_force_mags(repair.graph, certain)
        is_free = brute.least_changes(graph, certain + soft) == least
        assert bool(repair.knowledge.dropped) != is_free
    return least


def test_graph_repair_reaches_the_brute_force_optimum():
    assert {0, 1, 2} <= {check_repair(seed) for seed in range(40)}


def test_a_long_cycle_and_an_inducing_path_are_cut():
    ring = kd.Pag([(n, "o-o", (n + 1) % 7) for n in range(7)])
    assert kd.repair_graph(ring).cost == 2
    induced = kd.parse_pag("X <-> A; A <-> B; B <-> Y; A -> Y; B -> X")
    assert kd.repair_graph(induced).cost == 1


def test_the_report_describes_the_final_class():
    repair = kd.repair_graph(kd.parse_pag("A o-> B; C o-> B"), "B -> A", certain=True)
    assert repair.changes == (("A", "B", "arrow", "tail"),)
    assert "changing 1 mark (the fewest possible)" in str(repair)
    assert "A o-> B is now A <- B" in str(repair)


@pytest.mark.parametrize("study", PUBLIC_STUDIES)
def test_fci_on_a_study_reaches_an_essential_graph_under_its_tiers(study, shared):
    fci = pytest.importorskip("causallearn.search.ConstraintBased.FCI").fci
    pandas = pytest.importorskip("pandas")
    data_file, knowledge_file = (shared / "studies" / name for name in PUBLIC_STUDIES[study])
    table = pandas.read_csv(data_file, sep="\t", na_values=["*", "?"])
    table = table.dropna().apply(lambda c: c.factorize()[0] if c.name == "Sex" else c)
    with contextlib.redirect_stdout(io.StringIO()):
        learned = fci(table.to_numpy(float), show_progress=False)
    pag = kd.as_pag(learned).relabel(
        ABALONE_NAMES.split(",") if study == "abalone" else list(table)
    )
    knowledge = kd.read_knowledge(knowledge_file, pag)
    repair = kd.repair_graph(pag, knowledge, certain=True)
    assert repair.optimal and not repair.knowledge.dropped
    essential, mag = repair.restricted.essential(), repair.restricted.witness()
    assert len(essential.edges) == len(pag.edges)
    assert all(brute.holds(statement, brute.as_mag(mag)) for statement in knowledge)
    assert all(brute.separations(mag.nodes, brute.as_mag(mag)))
    tiers = next(s for s in knowledge if isinstance(s, kd.Tiers)).groups
    assert {essential.mark(a, b) for a in tiers[0] for b in tiers[-1]} <= {"arrow", None}
