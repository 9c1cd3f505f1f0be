"""Run causal-learn's PC, add knowledge that PC cannot take, and get effects. The truth is 6."""

import numpy as np
from causallearn.search.ConstraintBased.PC import pc

import knowdag as kd

noise = np.random.default_rng(0).normal(size=(3, 5000))
exercise = noise[0]
fitness = 2 * exercise + noise[1]
data = np.column_stack([exercise, fitness, 3 * fitness + noise[2]])
rc = kd.restrict(pc(data, node_names=["exercise", "fitness", "mood"], show_progress=False))

for known in (rc, rc.add("fitness !~> exercise")):
    low, high = known.possible_effects("exercise", "mood", data).bounds
    print(f"{known.mpdag()!r}: the effect is between {low:.2f} and {high:.2f}")
