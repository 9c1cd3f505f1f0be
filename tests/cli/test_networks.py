"""The 28 networks of the bnlearn repository, through the command."""

import pytest

import knowdag as kd
from knowdag.crosscheck import random_knowledge

NETWORKS = """alarm andes arth150 asia barley cancer child diabetes earthquake ecoli70 hailfinder
hepar2 insurance link magic-irri magic-niab mildew munin munin1 munin2 munin3 munin4 pathfinder
pigs sachs survey water win95pts"""


@pytest.mark.parametrize("name", NETWORKS.split())
def test_true_statements_and_one_contradiction(name, shared, command, saved):
    path = shared / "networks" / f"{name}.txt"
    dag = kd.read_graph(path)
    knowledge = random_knowledge(dag.cpdag(), 50, true_in=dag)
    assert len(knowledge) == 50
    file = saved("\n".join(map(str, knowledge)))
    result = command("decompose", path, file, "--cpdag", "--json").json
    mpdag = kd.Graph(**result["mpdag"])
    assert mpdag.directed <= dag.directed
    oracle = kd.restrict(dag.cpdag(), backend="sat")
    assert mpdag == oracle.add(knowledge).mpdag()

    tail, head = (result["forced"] or result["mpdag"]["directed"])[-1]
    contradiction = kd.Ancestor(head, tail)
    outcome = command("decompose", path, file, "--cpdag", "-k", contradiction, "--json")
    assert outcome.status == 1
    conflict = [statement["text"] for statement in outcome.json["conflict"]["statements"]]
    assert str(contradiction) in conflict
    assert not oracle.allows(conflict)
    assert all(oracle.allows([s for s in conflict if s != spare]) for spare in conflict)
