"""The class that every question about MAGs is a method of. It names, documents and delegates."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, TypeVar

from knowdag.drawing.canvas import Drawing
from knowdag.effects.adjustment import AdjustmentFailure
from knowdag.effects.results import PossibleEffects
from knowdag.engine import logic, scenes
from knowdag.engine.pag import effect_queries, pictures, queries
from knowdag.engine.pag.problem import PagProblem
from knowdag.engine.problem import Handle, Knowledge, checked_options, handle_like, problem_of
from knowdag.engine.repair.knowledge import Repair, repairs
from knowdag.formats.objects import as_pag
from knowdag.model.conflict import Conflict
from knowdag.model.names import Node
from knowdag.model.node_sets import Nodes
from knowdag.model.pag import Pag
from knowdag.model.saving import FilePath, write_whole
from knowdag.model.statements import Statement
from knowdag.polytime.enumeration.budget import DEFAULT_BUDGET

R = TypeVar("R", bound="RestrictedPag")


class RestrictedPag(Handle[PagProblem]):
    """The MAGs of a PAG that satisfy some knowledge. Immutable; ``restrict`` makes one.

    Every answer is exact, and comes from a SAT solver, or from clingo with ``backend="asp"``.
    The examples use ``import knowdag as kd`` and this graph:

    >>> circles = kd.parse_pag("A o-o B; B o-o C")
    >>> kd.restrict(circles, "A *-> B")
    <RestrictedPag of 3 nodes under 1 statement>
    """

    def __init__(
        self,
        graph: Any,
        knowledge: Knowledge = (),
        *,
        backend: str = "auto",
        timeout: float | None = None,
        budget: int = DEFAULT_BUDGET,
    ) -> None:
        graph = as_pag(graph)
        self._problem = PagProblem(graph, checked_options(backend, timeout, budget), knowledge)

    @property
    def graph(self) -> Pag:
        """The graph, as it was given.

        >>> kd.restrict(circles, "A -> B").graph
        <Pag A o-o B; B o-o C>
        """
        return self._problem.graph

    @property
    def knowledge(self) -> tuple[Statement, ...]:
        """The statements, as they were given.

        >>> kd.restrict(circles, "A <-> B").knowledge
        (Bidirected('A', 'B'),)
        """
        return self._problem.knowledge

    @property
    def backend(self) -> str:
        """The solver in use: ``sat`` unless ``asp`` was asked for.

        >>> kd.restrict(circles).backend
        'sat'
        """
        return self._problem.backend

    def add(self: R, knowledge: Knowledge) -> R:
        """Return the class under this knowledge and more.

        >>> kd.restrict(circles, "A *-> B").add("B *-> A").count()
        1
        """
        return handle_like(self, self._problem.adding(knowledge))

    # Consistency and entailment

    def is_consistent(self) -> bool:
        """Whether some MAG of the graph satisfies the knowledge.

        >>> kd.restrict(circles, "A *-> B; C *-> B").is_consistent()
        False
        """
        return logic.is_consistent(self._problem)

    def witness(self) -> Pag:
        """Return one MAG of the class, or raise ``InconsistentKnowledge``.

        >>> kd.restrict(circles, "A ~> C").witness()
        <Pag A -> B; B -> C>
        """
        return logic.witness(self._problem)

    def conflict(self) -> Conflict | None:
        """Return a minimal inconsistent subset of the knowledge, or None if it is consistent.

        >>> kd.restrict(circles, "A *-> B; C *-> B").conflict().reason
        'That would give a new collider at B: C o-> B <-o A.'
        """
        return logic.conflict(self._problem)

    def conflicts(self) -> Iterator[Conflict]:
        """Yield every minimal conflict, lazily. There can be exponentially many.

        >>> len(list(kd.restrict(circles, "A -> B; A *-> B; C -> B").conflicts()))
        2
        """
        return logic.conflicts(self._problem)

    def entails(self, knowledge: Knowledge) -> bool:
        """Whether this holds in every MAG of the class. An empty class entails everything.

        >>> kd.restrict(circles, "B !~> A").entails("B ~> C")
        True
        """
        return logic.entails(self._problem, knowledge)

    def allows(self, knowledge: Knowledge) -> bool:
        """Whether this holds in some MAG of the class.

        >>> kd.restrict(circles, "B !~> A").allows("A <-> B")
        True
        """
        return logic.allows(self._problem, knowledge)

    def why(self, knowledge: Knowledge) -> tuple[Statement, ...] | None:
        """Return a minimal subset of the knowledge that entails this, or None if none does.

        >>> kd.restrict(circles, "root: A; C !~> A").why("B -> C")
        (Root({'A'}),)
        """
        return logic.why(self._problem, knowledge)

    def counterexample(self, knowledge: Knowledge) -> Pag | None:
        """Return a MAG of the class in which this fails, or None if it is entailed.

        >>> kd.restrict(circles, "root: A").counterexample("A ~> C")
        <Pag A <-> B; B -> C>
        """
        return logic.counterexample(self._problem, knowledge)

    def is_equivalent(self, knowledge: Knowledge) -> bool:
        """Whether other knowledge, or another ``RestrictedPag``, leaves the same MAGs.

        >>> kd.restrict(circles, "A -> B").is_equivalent("A ~> C")
        True
        """
        is_class = isinstance(knowledge, RestrictedPag)
        other = problem_of(knowledge) if is_class else self._problem.under(knowledge)
        return queries.is_same_class(self._problem, other)

    def redundant(self) -> tuple[Statement, ...]:
        """Return each statement that the others entail. Two may be redundant only one at a time.

        ``unconfounded`` says more than marks can, so only its like makes it redundant.

        >>> kd.restrict(circles, "A *-> B; B -> C").redundant()
        (Direct('B', 'C'),)
        """
        return logic.redundant(self._problem)

    def minimal(self) -> tuple[Statement, ...]:
        """Return an equivalent subset of the knowledge in which nothing is redundant.

        >>> kd.restrict(circles, "A *-> B; B -> C").minimal()
        (Arrowhead('A', 'B'),)
        """
        return logic.minimal(self._problem)

    # The MAGs

    def essential(self) -> Pag:
        """Return the graph with exactly the marks that all the MAGs share, and circles elsewhere.

        Raises ``InconsistentKnowledge`` for an empty class.

        >>> kd.restrict(circles, "tiers: A < B").essential()
        <Pag A o-> B; B -> C>
        """
        return queries.essential(self._problem)

    def mags(self) -> Iterator[Pag]:
        """Yield each MAG once, lazily, in the same order on every run.

        >>> sorted(map(repr, kd.restrict(circles, "root: A").mags()))
        ['<Pag A -> B; B -> C>', '<Pag A <-> B; B -> C>']
        """
        return queries.mags(self._problem)

    def count(self, *, budget: int | None = None) -> int:
        """Return the exact number of MAGs, or raise ``LimitExceeded`` past ``budget`` steps.

        A clique of circles has as many as its nodes have partial orders, so that is the limit.

        >>> kd.restrict(circles).count()
        5
        """
        return queries.count(self._problem, budget)

    def share(self, knowledge: Knowledge) -> Fraction:
        """Return the exact fraction of the class's MAGs in which this holds.

        >>> kd.restrict(circles).share("B -> C")
        Fraction(3, 5)
        """
        return logic.share(self._problem, knowledge, queries.count)

    # Effects

    def is_separated(self, x: Nodes, y: Nodes, z: Nodes = ()) -> bool:
        """Whether z m-separates x from y, on which all the MAGs agree. Linear time.

        >>> kd.restrict(circles).is_separated("A", "C", ["B"])
        True
        """
        return queries.is_separated(self._problem, x, y, z)

    def is_adjustment_set(self, x: Nodes, y: Nodes, z: Nodes) -> bool:
        """Whether adjusting for z gives the effect of x on y, whichever MAG is true.

        >>> kd.restrict(circles, "root: A").is_adjustment_set("B", "C", [])
        True
        """
        return self.adjustment_failure(x, y, [] if z is None else z) is None

    def adjustment_failure(self, x: Nodes, y: Nodes, z: Nodes = None) -> AdjustmentFailure | None:
        """Say why z is no adjustment set, or without z, why no set is. None if all is well.

        Where condition 1 fails, ``nodes`` is an edge that may be confounded.

        >>> kd.restrict(circles, "A -> B").adjustment_failure("A", "C").nodes
        ('A', 'B')
        """
        return effect_queries.adjustment_failure(self._problem, x, y, z)

    def adjustment_set(
        self, x: Nodes, y: Nodes, kind: str = "canonical", include: Nodes = (), exclude: Nodes = ()
    ) -> frozenset[Node] | None:
        """Return a canonical or minimal set that adjusts in every MAG, or None if there is none.

        The set holds all of ``include`` and none of ``exclude``. The empty set is a real answer,
        so test with ``is None``. With hidden variables, no set need be optimal.

        >>> kd.restrict(circles, "root: A").adjustment_set("B", "C")
        {'A'}
        """
        found = effect_queries.set_or_failure(self._problem, x, y, kind, include, exclude)
        return None if isinstance(found, AdjustmentFailure) else found

    def possible_effects(
        self,
        x: Nodes,
        y: Nodes,
        data: Any = None,
        covariance: Any = None,
        *,
        adjust: Nodes = None,
        categorical: Nodes = (),
        drop_incomplete: bool = False,
        sample_size: int | None = None,
        confidence: float = 0.95,
    ) -> PossibleEffects:
        """Estimate the effect by ``adjust``, or by the canonical set: one row for all the MAGs.

        It is exactly 0 where no MAG has a causal path. Where no set adjusts, this raises
        ``UnsupportedQuery`` with the reason. The data are taken as for a ``RestrictedClass``.

        >>> covariance = {"A": [1, 0.5, 0.25], "B": [0.5, 1, 0.5], "C": [0.25, 0.5, 1]}
        >>> rp = kd.restrict(circles, "root: A")
        >>> round(rp.possible_effects("B", "C", covariance=covariance).values[0], 6)
        0.5
        """
        return effect_queries.possible_effects(
            self._problem,
            x,
            y,
            data,
            covariance,
            adjust,
            categorical=categorical,
            drop_incomplete=drop_incomplete,
            sample_size=sample_size,
            confidence=confidence,
        )

    # Repair

    def repair(self: R, *, timeout: float | None = None, split: bool = False) -> Repair[R]:
        """Drop statements of least total weight, or with ``split`` their pieces, to be consistent.

        At the timeout, return the best repair so far. Raises ``InconsistentKnowledge`` if the
        statements marked certain conflict among themselves.

        >>> kd.restrict(circles, "A -> B @ 2; C -> B").repair().dropped
        (Direct('C', 'B'),)
        """
        return next(repairs(self, timeout, split))

    def repairs(
        self: R, *, timeout: float | None = None, split: bool = False
    ) -> Iterator[Repair[R]]:
        """Yield, cheapest first, every repair that drops nothing in vain.

        >>> [repair.cost for repair in kd.restrict(circles, "A -> B @ 2; C -> B").repairs()]
        [1.0, 2.0]
        """
        return repairs(self, timeout, split)

    # Files and pictures

    def save(self, path: FilePath) -> None:
        """Write the graph, the knowledge and the essential graph as JSON, for ``load``.

        >>> kd.restrict(circles, "root: A").save("class.json")
        >>> kd.load("class.json").count()
        2
        """
        write_whole(path, queries.to_json(self._problem))

    def to_dimacs(self) -> str:
        """Return the SAT encoding. Its first variables are true where a circle is a tail.

        >>> kd.restrict(circles).to_dimacs().splitlines()[1]
        'c var 1 B -> A'
        """
        return queries.to_dimacs(self._problem)

    def to_lp(self) -> str:
        """Return a program for plain clingo, whose answer sets are the MAGs.

        >>> kd.restrict(circles).to_lp().splitlines()[0]
        '% node 0 is A'
        """
        return queries.to_lp(self._problem)

    def draw(self, path: FilePath | None = None, **options: Any) -> Drawing:
        """Picture the essential graph, or the conflict. The options are those of ``knowdag.draw``.

        >>> "<svg" in kd.restrict(circles, "root: A").draw("pag.svg").svg
        True
        """
        return pictures.draw_class(self._problem, path, scenes.View(**options))
