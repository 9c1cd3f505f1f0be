"""The class that every question about DAGs is a method of. It names, documents and delegates."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar, overload

from knowdag.effects.adjustment import AdjustmentFailure
from knowdag.effects.identification import Identification
from knowdag.effects.results import PossibleEffects
from knowdag.engine import (
    definitions,
    effect_queries,
    enumeration,
    exchange,
    ida,
    logic,
    questions,
    scenes,
    structure,
)
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.pairwise import Pairwise
from knowdag.engine.problem import Handle, Knowledge, checked_options, handle_like, problem_of
from knowdag.engine.repair.knowledge import Repair, repairs
from knowdag.formats import json_format
from knowdag.formats.files import read_text
from knowdag.formats.objects import as_any_graph, as_graph
from knowdag.model.conflict import Conflict
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.node_sets import Nodes
from knowdag.model.pag import Pag
from knowdag.model.saving import FilePath, file_name, write_whole
from knowdag.model.statements import Clause, Statement
from knowdag.polytime.enumeration.budget import DEFAULT_BUDGET

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from knowdag.drawing.canvas import Drawing

R = TypeVar("R", bound="RestrictedClass")


class RestrictedClass(Handle[DagProblem]):
    """The DAGs of a graph that satisfy some knowledge. Immutable; ``restrict`` makes one.

    Where a question is several statements, it asks about all of them together. The examples
    use ``import knowdag as kd`` and these two graphs:

    >>> chain = kd.parse_graph("A -- B -- C")
    >>> kite = kd.parse_graph("X -- A -- Y -- B -- X; A -- B")
    >>> kd.restrict(kite, "X ~> Y")
    <RestrictedClass of 4 nodes under 1 statement>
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
        graph = as_graph(graph)
        self._problem = DagProblem(graph, checked_options(backend, timeout, budget), knowledge)

    @property
    def graph(self) -> Graph:
        """The graph, as it was given.

        >>> kd.restrict(chain, "A -> B").graph
        <Graph A -- B; B -- C>
        """
        return self._problem.graph

    @property
    def knowledge(self) -> tuple[Statement, ...]:
        """The statements, as they were given.

        >>> kd.restrict(chain, "A -> B").knowledge
        (Direct('A', 'B'),)
        """
        return self._problem.knowledge

    @property
    def backend(self) -> str:
        """The solver in use. ``auto`` becomes ``sat`` only if some formula needs it.

        >>> kd.restrict(kite, "X -> A or Y -> B").backend
        'sat'
        """
        return self._problem.backend

    def add(self: R, knowledge: Knowledge) -> R:
        """Return the class under this knowledge and more. It starts from this one's work.

        >>> kd.restrict(chain, "B -> C").add("B -> A").count()
        1
        """
        return handle_like(self, self._problem.adding(knowledge))

    # Consistency and entailment

    def is_consistent(self) -> bool:
        """Whether some DAG of the graph satisfies the knowledge (Algorithm 1). Linear time.

        >>> kd.restrict(chain, "A -> B; C -> B").is_consistent()
        False
        """
        return logic.is_consistent(self._problem)

    def witness(self) -> Graph:
        """Return one DAG of the class, or raise ``InconsistentKnowledge``.

        >>> kd.restrict(chain, "C ~> A").witness()
        <Graph B -> A; C -> B>
        """
        return logic.witness(self._problem)

    def conflict(self) -> Conflict | None:
        """Return a minimal inconsistent subset of the knowledge, or None if it is consistent.

        >>> kd.restrict(chain, "A -> B; B !-> A; C -> B").conflict().statements
        (Direct('A', 'B'), Direct('C', 'B'))
        """
        return logic.conflict(self._problem)

    def conflicts(self) -> Iterator[Conflict]:
        """Yield every minimal conflict, lazily. There can be exponentially many.

        >>> len(list(kd.restrict(chain, "A -> B; B !-> A; C -> B").conflicts()))
        2
        """
        return logic.conflicts(self._problem)

    def entails(self, knowledge: Knowledge) -> bool:
        """Whether this holds in every DAG of the class. An empty class entails everything.

        >>> kd.restrict(chain, "A -> B").entails("A ~> C")
        True
        """
        return logic.entails(self._problem, knowledge)

    def allows(self, knowledge: Knowledge) -> bool:
        """Whether this holds in some DAG of the class.

        >>> kd.restrict(chain, "A -> B").allows("C -> B")
        False
        """
        return logic.allows(self._problem, knowledge)

    def why(self, knowledge: Knowledge) -> tuple[Statement, ...] | None:
        """Return a minimal subset of the knowledge that entails this, or None if none does.

        The subset is empty where the graph alone is enough.

        >>> kd.restrict(chain, "A -> B; B -> C").why("A ~> C")
        (Direct('A', 'B'),)
        """
        return logic.why(self._problem, knowledge)

    def counterexample(self, knowledge: Knowledge) -> Graph | None:
        """Return a DAG of the class in which this fails, or None if it is entailed.

        >>> kd.restrict(chain, "B -> C").counterexample("A ~> C")
        <Graph B -> A; B -> C>
        """
        return logic.counterexample(self._problem, knowledge)

    def is_equivalent(self, knowledge: Knowledge) -> bool:
        """Whether other knowledge leaves the same DAGs of this graph (Algorithm 2).

        Another restricted class may be given instead, on any graph.

        >>> kd.restrict(chain, "A -> B").is_equivalent("A ~> C")
        True
        """
        is_class = isinstance(knowledge, RestrictedClass)
        other = problem_of(knowledge) if is_class else self._problem.under(knowledge)
        return structure.is_same_class(self._problem, other)

    def redundant(self) -> tuple[Statement, ...]:
        """Return each statement that the others entail. Two may be redundant only one at a time.

        >>> kd.restrict(chain, "A -> B; A ~> C").redundant()
        (Direct('A', 'B'), Ancestor('A', 'C'))
        """
        return logic.redundant(self._problem)

    def minimal(self) -> tuple[Statement, ...]:
        """Return an equivalent subset of the knowledge in which nothing is redundant.

        >>> kd.restrict(chain, "A -> B; A ~> C").minimal()
        (Direct('A', 'B'),)
        """
        return logic.minimal(self._problem)

    # The paper's representation: sections 3 and 4

    def mpdag(self) -> Graph:
        """Return the graph that directs exactly the edges on which all DAGs of the class agree.

        Near-linear time. Raises ``InconsistentKnowledge`` for an empty class.

        >>> kd.restrict(chain, "A -> B").mpdag()
        <Graph A -> B; B -> C>
        """
        return structure.mpdag(self._problem)

    def residual(self) -> tuple[Clause, ...]:
        """Return the unique head-minimal clauses that say what the MPDAG cannot (Algorithm 4).

        >>> print(*kd.restrict(kite, "X ~> Y").residual())
        X -> any(A, B)
        """
        return structure.residual(self._problem)

    def is_fully_informative(self) -> bool:
        """Whether the class is all the DAGs of its MPDAG.

        >>> kd.restrict(kite, "X ~> Y").is_fully_informative()
        False
        """
        return structure.is_fully_informative(self._problem)

    def clauses(self, *, minimal: bool = False) -> tuple[Clause, ...]:
        """Return direct causal clauses, in reduced form, that give this class from the CPDAG.

        Clauses that always hold are left out. With ``minimal``, return the unique equivalent
        set that has no redundant clause and no spare head; the class must not be empty.

        >>> print(*kd.restrict(kite, "X !~> Y").clauses(), sep="; ")
        A -> any(X); B -> any(X)
        """
        return structure.clauses(self._problem, minimal=minimal)

    def critical_set(self, x: Node, y: Node, *, in_mpdag: bool = False) -> frozenset[Node]:
        """Return the neighbours of x on chordless, possibly directed paths to y in the CPDAG.

        x is an ancestor of y in a DAG exactly if it is a parent of one of them. With ``in_mpdag``,
        the paths are those of the class's MPDAG. Linear time.

        >>> kd.restrict(kite).critical_set("X", "Y")
        {'A', 'B'}
        """
        return definitions.critical_set(self._problem, x, y, in_mpdag)

    def potential_leaves(self, nodes: Nodes = None) -> frozenset[Node]:
        """Return the simplicial nodes of the CPDAG's undirected part that are no clause's tail.

        With ``nodes``, only the edges and clauses within them count. Linear time.

        >>> kd.restrict(chain, "A -> B").potential_leaves()
        {'C'}
        """
        return definitions.potential_leaves(self._problem, nodes)

    def orientation_component(self, x: Node) -> Graph:
        """Return x's maximal orientation component (Algorithm 3), an undirected graph.

        x's neighbours in it are parents of x in every DAG of the class. Linear time.

        >>> kd.restrict(chain, "A -> B").orientation_component("B")
        <Graph A -- B>
        """
        return structure.orientation_component(self._problem, x)

    def pairwise(self) -> Pairwise:
        """Return the pairwise statements that hold throughout, and whether they say it all.

        >>> kd.restrict(kite, "X -> any(A, B)").pairwise().minimal
        (Ancestor('X', 'Y'),)
        """
        return structure.pairwise(self._problem)

    # Enumeration. ``dag_at`` and ``dag_batches`` number the DAGs alike, on every back end.

    @property
    def edges(self) -> tuple[tuple[Any, Any], ...]:
        """The graph's undirected edges, in the order of the columns of ``dag_batches``.

        >>> kd.restrict(chain).edges
        (('A', 'B'), ('B', 'C'))
        """
        return tuple(self.graph.undirected)

    def count(self, *, budget: int | None = None) -> int:
        """Return the exact number of DAGs, or raise ``LimitExceeded`` past ``budget`` steps.

        Polynomial time unless the knowledge ties together many nodes of one clique.

        >>> kd.restrict(kite).count(), kd.restrict(kite, "X ~> Y").count()
        (10, 4)
        """
        return enumeration.count(self._problem, budget=budget)

    def share(self, knowledge: Knowledge) -> Fraction:
        """Return the exact fraction of the class's DAGs in which this holds.

        >>> kd.restrict(chain).share("B -> C")
        Fraction(2, 3)
        """
        return logic.share(self._problem, knowledge, enumeration.count)

    def dags(self) -> Iterator[Graph]:
        """Yield each DAG once, lazily, with polynomial delay even where counting is too hard.

        The order is the same on every run. It is that of ``dag_at`` unless counting is slow or
        an oracle answers.

        >>> sorted(map(repr, kd.restrict(chain, "B -> C").dags()))
        ['<Graph A -> B; B -> C>', '<Graph B -> A; B -> C>']
        """
        return enumeration.dags(self._problem)

    def dag_at(self, index: int) -> Graph:
        """Return the DAG with this index, from 0; a negative index counts from the end.

        >>> kd.restrict(chain).dag_at(0)
        <Graph A -> B; B -> C>
        """
        return enumeration.dag_at(self._problem, index)

    def dag_batches(
        self, size: int = 65536, start: int = 0, stop: int | None = None
    ) -> Iterator[NDArray[np.bool_]]:
        """Yield the DAGs from ``start`` to ``stop`` as Boolean arrays, a row for each.

        Column j is true where ``edges[j] = (a, b)`` runs a -> b. A batch has ``size`` rows,
        unless it is the last or would pass 256 MB.

        >>> [batch.shape for batch in kd.restrict(kite).dag_batches(size=6)]
        [(6, 5), (4, 5)]
        """
        return enumeration.dag_batches(self._problem, size, start, stop)

    def sample(self, n: int, seed: int = 0) -> list[Graph]:
        """Draw n DAGs, independently and exactly uniformly. A seed always gives the same ones.

        >>> [dag.is_dag() for dag in kd.restrict(kite).sample(2, seed=7)]
        [True, True]
        """
        return enumeration.sample(self._problem, n, seed)

    def sample_batches(
        self, n: int, seed: int = 0, size: int = 65536
    ) -> Iterator[NDArray[np.bool_]]:
        """Yield the DAGs of ``sample(n, seed)`` as Boolean arrays, like those of ``dag_batches``.

        >>> [batch.shape for batch in kd.restrict(kite).sample_batches(1000, size=600)]
        [(600, 5), (400, 5)]
        """
        return enumeration.sample_batches(self._problem, n, seed, size)

    def shares(self) -> dict[tuple[Any, Any], Fraction]:
        """Map each (a, b) of ``edges`` to the exact share of the DAGs with a -> b, in one pass.

        >>> kd.restrict(chain).shares()
        {('A', 'B'): Fraction(1, 3), ('B', 'C'): Fraction(2, 3)}
        """
        return enumeration.shares(self._problem)

    def next_question(
        self, x: Nodes = None, y: Nodes = None, *, at_once: int = 1
    ) -> Statement | None:
        """Return the statement whose answer tells the most, or None if one DAG is left.

        With x and y, it is the one that goes furthest toward identifying that effect, or None
        once no open edge bears on it. ``at_once`` allows a question about so many edges of one
        node. ``share`` gives the chance of a yes; add the statement, or its negation ``~``.

        >>> print(kd.restrict(chain).next_question("B", "C"))
        B -> C
        """
        return questions.next_question(self._problem, x, y, at_once=at_once)

    # Effects: section 5. The MPDAG alone decides identifiability and adjustment.

    def is_identifiable(self, x: Nodes, y: Nodes) -> bool:
        """Whether all DAGs of the class agree on the effect of x on y. Linear time.

        Raises ``UnsupportedQuery`` where hidden nodes leave that undecided.

        >>> kd.restrict(chain, "A -> B").is_identifiable("B", "C")
        True
        """
        return effect_queries.is_identifiable(self._problem, x, y)

    def identify(self, x: Nodes, y: Nodes) -> Identification:
        """Return the formula for the effect of x on y, or the path that leaves it open.

        Raises ``UnsupportedQuery`` where hidden nodes leave that undecided.

        >>> kd.restrict(chain).identify("A", "C").path
        ('A', 'B', 'C')
        """
        return effect_queries.identify(self._problem, x, y)

    def newly_identifiable(self) -> tuple[tuple[Node, Node], ...]:
        """Return the pairs (x, y) whose effect is identifiable only thanks to the knowledge.

        >>> kd.restrict(chain, "B -> C").newly_identifiable()
        (('B', 'C'), ('C', 'A'), ('C', 'B'))
        """
        return effect_queries.newly_identifiable(self._problem)

    def is_adjustment_set(self, x: Nodes, y: Nodes, z: Nodes) -> bool:
        """Whether adjusting for z gives the effect of x on y in every DAG of the class.

        >>> kd.restrict(chain, "A -> B").is_adjustment_set("A", "C", ["B"])
        False
        """
        return effect_queries.is_adjustment_set(self._problem, x, y, z)

    def adjustment_failure(
        self, x: Nodes, y: Nodes, z: Nodes = None, *, include: Nodes = (), exclude: Nodes = ()
    ) -> AdjustmentFailure | None:
        """Say why z is no adjustment set, or without z, why no set is. None if all is well.

        >>> kd.restrict(chain, "A -> B").adjustment_failure("A", "C", ["B"]).nodes
        ('B',)
        """
        return effect_queries.adjustment_failure(self._problem, x, y, z, include, exclude)

    def adjustment_set(
        self, x: Nodes, y: Nodes, kind: str = "optimal", include: Nodes = (), exclude: Nodes = ()
    ) -> frozenset[Node] | None:
        """Return an optimal, minimal or canonical adjustment set, or None if there is none.

        It holds all of ``include``, and no node that is hidden or in ``exclude``.
        The empty set is a real answer, so test with ``is None``. Linear time.

        >>> kd.restrict(kite, "root: B; A -> Y").adjustment_set("A", "Y")
        {'B'}
        """
        return effect_queries.adjustment_set(self._problem, x, y, kind, include, exclude)

    def adjustment_sets(
        self, x: Nodes, y: Nodes, kind: str = "minimal", include: Nodes = (), exclude: Nodes = ()
    ) -> Iterator[frozenset[Node]]:
        """List the ``minimal`` adjustment sets, or ``all``, lazily and with polynomial delay.

        >>> list(kd.restrict(kd.parse_graph("X <- A -> B -> Y; X -> Y")).adjustment_sets("X", "Y"))
        [{'A'}, {'B'}]
        """
        return effect_queries.adjustment_sets(self._problem, x, y, kind, include, exclude)

    def forbidden_set(self, x: Nodes, y: Nodes) -> frozenset[Node]:
        """Return the possible descendants of the nodes after x on possibly causal paths to y.

        >>> "B" in kd.restrict(chain, "A -> B").forbidden_set("A", "C")
        True
        """
        return effect_queries.forbidden_set(self._problem, x, y)

    def parent_sets(self, x: Node) -> tuple[frozenset[Node], ...]:
        """Return every set that is x's parents in some DAG of the class, by the local rule.

        >>> kd.restrict(chain).parent_sets("B")
        (frozenset(), {'A'}, {'C'})
        """
        return effect_queries.parent_sets(self._problem, x)

    def possible_effects(
        self,
        x: Nodes,
        y: Nodes,
        data: Any = None,
        covariance: Any = None,
        method: str = "local",
        *,
        sample_size: int | None = None,
        confidence: float = 0.95,
        shares: bool = True,
        adjust: Nodes = None,
        categorical: Nodes = (),
        drop_incomplete: bool = False,
    ) -> PossibleEffects:
        """Estimate the effect of x on y in each case that the class allows.

        Give ``data`` (a path, DataFrame, mapping or array) or a ``covariance``. Names are matched
        to the nodes; a bare array follows ``graph.nodes``. ``local``, and ``joint`` for several
        treatments, adjust for each choice of parents. ``optimal`` has the same cases with less
        variance. ``minimal`` splits the class only until the effect is identifiable. ``adjust``
        gives the estimate for that set.

        The model is linear. Text columns, and those in ``categorical``, are categories: such a
        treatment gives contrasts, and a binary outcome a risk difference. Only the columns in
        use must exist, and be complete unless ``drop_incomplete``.

        >>> covariance = {"A": [1, 0.5, 0.25], "B": [0.5, 1, 0.5], "C": [0.25, 0.5, 1]}
        >>> kd.restrict(chain).possible_effects("A", "B", covariance=covariance).bounds
        (0.0, 0.5)
        """
        return ida.possible_effects(
            self._problem,
            x,
            y,
            data,
            covariance,
            method,
            sample_size=sample_size,
            confidence=confidence,
            shares=shares,
            adjust=adjust,
            categorical=categorical,
            drop_incomplete=drop_incomplete,
        )

    # Repair

    def repair(self: R, *, timeout: float | None = None, split: bool = False) -> Repair[R]:
        """Drop statements of least total weight, so that the rest is consistent.

        With ``split``, tiers, order, root, leaf and ``and`` give way piece by piece, and each
        piece weighs as much as its whole. At the timeout, return the best repair so far. Raises
        ``InconsistentKnowledge`` if the statements marked certain conflict among themselves.

        >>> kd.restrict(chain, "A -> B @ 2; C -> B").repair().dropped
        (Direct('C', 'B'),)
        >>> kd.restrict(chain, "A -> B @ 2; root: B").repair(split=True).dropped
        (NotDirect('A', 'B'),)
        """
        return next(repairs(self, timeout, split))

    def repairs(
        self: R, *, timeout: float | None = None, split: bool = False
    ) -> Iterator[Repair[R]]:
        """Yield, cheapest first, every repair that drops no statement in vain.

        >>> [repair.cost for repair in kd.restrict(chain, "A -> B @ 2; C -> B").repairs()]
        [1.0, 2.0]
        """
        return repairs(self, timeout, split)

    # Files and pictures

    def save(self, path: FilePath) -> None:
        """Write the graph, the knowledge, the MPDAG and the residual as JSON, for ``load``.

        >>> kd.restrict(chain, "A -> B").save("class.json")
        >>> kd.load("class.json").count()
        1
        """
        write_whole(path, exchange.to_json(self._problem))

    def to_dimacs(self) -> str:
        """Return the SAT encoding. Variable j + 1 is true where ``edges[j]`` runs forwards.

        >>> kd.restrict(chain).to_dimacs().splitlines()[1]
        'c var 1 A -> B'
        """
        return exchange.to_dimacs(self._problem)

    def to_lp(self) -> str:
        """Return a program for plain clingo, whose answer sets are the DAGs.

        >>> kd.restrict(chain).to_lp().splitlines()[0]
        '% node 0 is A'
        """
        return exchange.to_lp(self._problem)

    def draw(self, path: FilePath | None = None, **options: Any) -> Drawing:
        """Picture the MPDAG and the residual clauses, or the conflict; save it if given a path.

        The options are those of ``knowdag.draw``.

        >>> "<svg" in kd.restrict(kite, "X ~> Y").draw("kite.svg", shares=True).svg
        True
        """
        return scenes.draw_class(self._problem, path, scenes.View(**options))


@overload
def restrict(
    graph: Pag,
    knowledge: Knowledge = (),
    *,
    backend: str = "auto",
    timeout: float | None = None,
    budget: int = DEFAULT_BUDGET,
) -> RestrictedPag: ...


@overload
def restrict(
    graph: Any,
    knowledge: Knowledge = (),
    *,
    backend: str = "auto",
    timeout: float | None = None,
    budget: int = DEFAULT_BUDGET,
) -> RestrictedClass: ...


def restrict(
    graph: Any,
    knowledge: Knowledge = (),
    *,
    backend: str = "auto",
    timeout: float | None = None,
    budget: int = DEFAULT_BUDGET,
) -> RestrictedClass | RestrictedPag:
    """Return the class of the graph's DAGs that satisfy the knowledge.

    The graph stands for the DAGs that keep its skeleton, directed edges and v-structures; if
    there are none, this raises ``InvalidGraph``. ``backend`` is auto, polytime, sat or asp.
    ``timeout`` limits each query's solving and counting, in seconds; ``budget`` limits the
    steps of counting. A PAG gives a ``RestrictedPag``, the class of its MAGs.

    >>> from knowdag import parse_graph
    >>> rc = restrict(parse_graph("smoking -- bronchitis -- dyspnea"), "smoking ~> dyspnea")
    >>> rc.mpdag()
    <Graph smoking -> bronchitis; bronchitis -> dyspnea>
    """
    graph = as_any_graph(graph)
    kind = RestrictedPag if isinstance(graph, Pag) else RestrictedClass
    return kind(graph, knowledge, backend=backend, timeout=timeout, budget=budget)


def load(
    path: FilePath,
    *,
    backend: str = "auto",
    timeout: float | None = None,
    budget: int = DEFAULT_BUDGET,
) -> Any:
    """Read a ``RestrictedClass`` or a ``RestrictedPag`` that ``save`` wrote.

    >>> restrict(chain, "A -> B").save("class.json")
    >>> load("class.json")
    <RestrictedClass of 3 nodes under 1 statement>
    """
    graph, knowledge = json_format.read(read_text(path), file_name(path))
    return restrict(graph, knowledge, backend=backend, timeout=timeout, budget=budget)
