"""Adjustment over a PAG, judged by the numbers of linear models with hidden causes."""

import random
from collections import defaultdict
from functools import cache
from itertools import combinations, compress, permutations, product

import numpy as np
import pytest

import knowdag as kd
from knowdag.crosscheck.pags import brute
from knowdag.crosscheck.query import subsets

NODES = (0, 1, 2, 3)
PAIRS = list(combinations(NODES, 2))


@cache
def worlds():
    """Each linear model on four ordered nodes, with any hidden causes of pairs, by its PAG."""
    rng = np.random.default_rng(0)
    found = defaultdict(list)
    for direct, shared in product(product((0, 1), repeat=6), repeat=2):
        arcs, hidden = list(compress(PAIRS, direct)), list(compress(PAIRS, shared))
        dag = kd.Graph([*arcs, *((h, end) for h in hidden for end in h)], nodes=NODES)
        weights, noise = np.zeros((4, 4)), 4 * np.eye(4)
        for a, b in arcs:
            weights[a, b] = rng.uniform(0.5, 1.5)
        for a, b in hidden:
            noise[a, b] = noise[b, a] = rng.uniform(0.5, 1)
        mag = kd.project(dag, hidden)
        found[mag].append((weights, noise, {end for pair in hidden for end in pair}))
    by_pag = defaultdict(list)
    for mag, models in found.items():
        pag = mag.pag()
        for order in permutations(NODES):
            by_pag[pag.relabel(order)].append((brute.as_mag(mag.relabel(order)), order, models))
    return by_pag


def adjusts(weights, noise, xs, y, zs):
    total = np.linalg.inv(np.eye(4) - weights)
    covariance = total.T @ noise @ total
    cut = weights.copy()
    cut[:, xs] = 0
    used = [*xs, *zs]
    slopes = np.linalg.solve(covariance[np.ix_(used, used)], covariance[used, y])
    return np.abs(slopes[: len(xs)] - np.linalg.inv(np.eye(4) - cut)[xs, y]).max() < 1e-9


def check_against_models(seed):
    rng = random.Random(seed)
    pag = rng.choice(list(worlds()))
    mag, order, models = rng.choice(worlds()[pag])
    ends = [end for end in mag.heads() if rng.random() < 0.8]
    marks = [kd.Direct(*end) if end in mag.arcs else kd.Arrowhead(*end) for end in sorted(ends)]
    clean = sorted({*NODES} - {order[node] for node in rng.choice(models)[2]})
    clean = rng.sample(clean, rng.randint(0, len(clean)))
    rp = kd.restrict(pag, [*marks, *map(kd.Unconfounded, clean)])
    y, *rest = rng.sample(NODES, 4)
    xs = rest[: rng.choice((1, 1, 2))]
    possible = [
        (weights, noise, order.index)
        for mag, order, models in worlds()[pag]
        if all(brute.holds(statement, mag) for statement in marks)
        for weights, noise, confounded in models
        if confounded.isdisjoint(map(order.index, clean))
    ]
    valid = 0
    for zs in subsets(rest[len(xs) :]):
        expected = all(
            adjusts(weights, noise, list(map(at, xs)), at(y), list(map(at, zs)))
            for weights, noise, at in possible
        )
        assert rp.is_adjustment_set(xs, y, zs) == expected, (pag, rp.knowledge, xs, y, zs)
        valid += expected
    assert (rp.adjustment_set(xs, y) is not None) == bool(valid)
    return bool(valid)


@pytest.mark.filterwarnings("ignore:.* have no names", "ignore:.* by position")
def test_a_set_adjusts_exactly_if_it_is_unbiased_in_every_possible_model():
    assert 20 < sum(map(check_against_models, range(200))) < 180


def test_a_possibly_directed_path_that_no_mag_directs_forbids_nothing():
    rp = kd.restrict(kd.parse_pag("A o-o D; B o-o C; B o-o D; C o-o D"), "B *-> D; D *-> C")
    assert rp.is_adjustment_set("C", "A", ["D"])


STUDY = kd.parse_pag("I o-> X; W o-> X; W -> Y; X -> Y")


def test_each_failure_names_its_cause():
    rp = kd.restrict(kd.parse_pag("I o-> X; W o-> X; W -> Y; X -> Y; Y -> D"))
    assert rp.adjustment_failure("X", "Y") is None
    forbidden, left_open = (rp.adjustment_failure("X", "Y", z) for z in (["W", "D"], []))
    assert (forbidden.condition, forbidden.nodes) == (2, ("D",))
    assert (left_open.condition, left_open.nodes) == (3, ("X", "W", "Y"))
    assert rp.adjustment_set("X", "Y", "minimal") == {"W"}
    assert rp.adjustment_set("X", "Y", "minimal", include="I") == {"I", "W"}
    assert rp.adjustment_set("X", "Y", exclude="W") is None
    invisible = kd.restrict(kd.parse_pag("X -> Y")).adjustment_failure("X", "Y")
    assert (invisible.condition, invisible.nodes) == (1, ("X", "Y"))
    assert "may be confounded" in str(invisible)
    with pytest.raises(kd.UnsupportedQuery, match="optimal"):
        rp.adjustment_set("X", "Y", "optimal")


def test_an_estimate_recovers_the_effect_despite_a_hidden_cause():
    rng = np.random.default_rng(1)
    i, hidden, *noise = rng.normal(size=(5, 20_000))
    w = hidden + noise[0]
    x = i + hidden + noise[1]
    data = {"I": i, "W": w, "X": x, "Y": 0.7 * x + w + noise[2]}
    rp = kd.restrict(STUDY)
    for adjust in (None, ["W"]):
        (row,) = rp.possible_effects("X", "Y", data, adjust=adjust)
        assert row.interval[0] < 0.7 < row.interval[1] and abs(row.effect - 0.7) < 0.03
    assert rp.possible_effects("Y", "X", data).values == (0.0,)
    with pytest.raises(kd.UnsupportedQuery, match="this set does not adjust"):
        rp.possible_effects("X", "Y", data, adjust=[])
    with pytest.raises(kd.UnsupportedQuery, match=r"I -> X .* may be confounded"):
        rp.possible_effects("I", "Y", data)
