"""What the tests of effects share: random questions, and plain ways to answer them."""

import math

import numpy as np


def treatments_and_outcomes(rng, nodes):
    chosen = rng.sample(nodes, rng.randint(2, min(4, len(nodes))))
    cut = rng.randint(1, len(chosen) - 1)
    return chosen[:cut], chosen[cut:]


def least_squares(outcome, *regressors):
    design = np.column_stack([*regressors, np.ones(len(outcome))])
    return np.linalg.lstsq(design, outcome, rcond=None)[0]


class BinaryNetwork:
    """Densities as arrays with an axis for each node."""

    def __init__(self, nodes, dag, seed):
        self.nodes = nodes
        rng = np.random.default_rng(seed)
        self.joint = 1
        for axis, node in enumerate(nodes):
            table = rng.uniform(0.1, 1, [1 + (n == node or (n, node) in dag) for n in nodes])
            self.joint = self.joint * table / table.sum(axis, keepdims=True)

    def summed(self, density, over):
        return density.sum(tuple(map(self.nodes.index, over)), keepdims=True)

    def conditional(self, nodes, given):
        margin = self.summed(self.joint, set(self.nodes) - {*nodes, *given})
        return margin / self.summed(margin, nodes)

    def intervened(self, dag, xs, ys):
        kept = [node for node in self.nodes if node not in xs]
        factors = (self.conditional([n], [a for a, b in dag if b == n]) for n in kept)
        return self.summed(math.prod(factors), set(kept) - set(ys))
