"""The flat arrays break every tie as release a2104b8 did. The digests are that release's."""

import knowdag as kd
from tests.polytime import orders


def test_numbers_samples_witnesses_and_listings_are_the_releases():
    found = [orders.answers(kd.restrict(*orders.case(seed))) for seed in range(40)]
    assert orders.digest(found) == "ae48d84986e0"


def test_listing_by_peeling_keeps_the_releases_order(monkeypatch):
    # The release gives up counting this class; giving up at once only saves time.
    monkeypatch.setattr("knowdag.polytime.enumeration.census.Census.orientations", lambda _: None)
    assert orders.digest(orders.listing(kd.restrict(*orders.tangled(0)), 300)) == "37cc8d588625"


def test_a_class_built_by_add_has_the_same_orders():
    found = []
    for seed in range(40):
        graph, knowledge = orders.case(seed)
        rc, step = kd.restrict(graph), len(knowledge) // 8 + 1
        for start in range(0, len(knowledge), step):
            rc.mpdag()
            rc = rc.add(knowledge[start : start + step])
        found.append(orders.answers(rc))
    assert orders.digest(found) == "ae48d84986e0"
