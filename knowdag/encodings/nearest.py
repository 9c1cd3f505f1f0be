"""The DAG on a skeleton that is nearest to a graph, by MaxSAT on the lazy encoding."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from knowdag.encodings.glucose import SOLVER_NAME
from knowdag.encodings.lazy_dags import LazySolver, OpenCnf
from knowdag.model import deadline
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.solver import minimal_core
from knowdag.model.statements import Statement


def satisfying_dag(
    skeleton: Pdag, statements: Sequence[Statement], near: Orientation, most_work: float
) -> Orientation | list[int]:
    """Return a DAG in which the statements hold, searching from ``near``, or a minimal conflict."""
    from pysat.solvers import Solver

    cnf = OpenCnf(skeleton)
    literals = [cnf.literal(statement) for statement in statements]
    selectors = [cnf.fresh() for _ in literals]
    cnf.clauses += [[-s, literal] for s, literal in zip(selectors, literals, strict=True)]
    with Solver(name=SOLVER_NAME) as sat:
        solver = LazySolver(sat, cnf, skeleton, near, most_work)

        def core(active: Sequence[int]) -> list[int] | None:
            if solver.solve([selectors[index] for index in active]):
                return None
            failed = set(sat.get_core() or ())
            return [index for index in active if selectors[index] in failed]

        conflict = minimal_core(range(len(statements)), core)
    return solver.dag if conflict is None else conflict


def nearest_dag(
    skeleton: Pdag,
    arcs: Sequence[Edge],
    triples: Mapping[tuple[int, int, int], bool],
    statements: Sequence[tuple[Statement, int | None]],
    near: Orientation,
    most_work: float,
) -> Orientation:
    """Lose the fewest ``arcs`` and change the fewest colliders, then drop the least weight.

    ``triples`` says which unshielded triples collide. The statements that weigh None must hold,
    and do in ``near``. Raises ``OutOfWork`` past ``most_work``.
    """
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    cnf = OpenCnf(skeleton)
    one_change = 1 + sum(weight or 0 for _, weight in statements)
    hard = cnf.clauses
    given = dict.fromkeys(cnf.arc(*arc) for arc in arcs)
    # Of two opposite arcs, one is lost in every DAG.
    wishes = {literal: one_change for literal in given if -literal not in given}
    for (a, middle, c), collides in triples.items():
        deadline.check()
        wish, left, right = cnf.fresh(), cnf.arc(a, middle), cnf.arc(c, middle)
        hard += [[-wish, left], [-wish, right]] if collides else [[-wish, -left, -right]]
        wishes[wish] = one_change
    for statement, weight in statements:
        literal = cnf.literal(statement)
        if weight is None:
            hard.append([literal])
        elif abs(literal) != cnf.true:
            wishes[wish := cnf.fresh()] = weight
            hard.append([-wish, literal])
    if not wishes:
        return near
    formula = WCNF()
    formula.soft, formula.wght = [[wish] for wish in wishes], list(wishes.values())
    formula.nv = cnf.top
    search = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with search(formula, solver=SOLVER_NAME) as maxsat:
        maxsat.oracle = solver = LazySolver(maxsat.oracle, cnf, skeleton, near, most_work)
        maxsat.compute()
    return solver.dag
