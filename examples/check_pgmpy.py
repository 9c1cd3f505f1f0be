"""Point the harness at pgmpy's Meek rules, and print the smallest case that they get wrong."""

import pgmpy.base

from knowdag import crosscheck


def pgmpy_mpdag(graph, knowledge):
    required = [(statement.tail, statement.head) for statement in knowledge]
    still_open = [(a, b) for a, b in graph.undirected if {(a, b), (b, a)}.isdisjoint(required)]
    pdag = pgmpy.base.PDAG([*graph.directed, *required], still_open)
    return pdag.apply_meeks_rules(apply_r4=True)


if __name__ == "__main__":
    report = crosscheck.run(pgmpy_mpdag, "mpdag", kinds=["direct"], families=["chordal", "cpdag"])
    print(f"pgmpy {pgmpy.__version__}, {report.cases} cases")
    print(report.failure or "No counterexample was found.")
