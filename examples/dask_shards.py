"""Reduce over every DAG of a class, a shard to a task: how often does each edge run forwards?"""

from itertools import pairwise

from distributed import Client, LocalCluster

import knowdag as kd
from knowdag import crosscheck

SHARDS = 8


def forward_counts(rc, start, stop):
    return sum(batch.sum(axis=0) for batch in rc.dag_batches(start=start, stop=stop))


if __name__ == "__main__":
    rc = kd.restrict(crosscheck.random_chordal(30, seed=1), "X1 ~> X2")
    total = rc.count()
    cuts = [total * shard // SHARDS for shard in range(SHARDS + 1)]
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        tasks = [client.submit(forward_counts, rc, *shard) for shard in pairwise(cuts)]
        forward = sum(client.gather(tasks))
    for (a, b), times in zip(rc.edges, forward, strict=True):
        print(f"{a} -> {b} in {times} of {total} DAGs")
