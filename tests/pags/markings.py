from itertools import combinations

import knowdag as kd

SYMBOLS = ("o-o", "o-o", "o->", "<-o", "->", "<-", "<->")


def random_marking(rng, nodes, most_edges):
    """Any marks on a random skeleton. About half of these graphs stand for no MAG."""
    pairs = list(combinations(range(nodes), 2))
    chosen = rng.sample(pairs, rng.randint(nodes - 1, min(most_edges, len(pairs))))
    return kd.Pag([(a, rng.choice(SYMBOLS), b) for a, b in chosen], range(nodes))
