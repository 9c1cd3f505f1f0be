"""The ASP oracle: clingo on the .lp programs beside this file."""

from __future__ import annotations

import weakref
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence

import clingo

from knowdag.encodings.clingo_calls import ground, wait
from knowdag.encodings.facts import Facts, program
from knowdag.encodings.limits import too_many_to_count
from knowdag.model.caching import cached_property
from knowdag.model.deadline import TimedOut
from knowdag.model.errors import LimitExceeded
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.solver import Optimiser, Optimum
from knowdag.model.statements import Not, Statement

_LARGEST_INTEGER = 2**31 - 1


class ClingoSolver(Optimiser):
    """Answers from the definitions, with assumptions, cores and cautious reasoning.

    Byte j of an orientation says whether the atom ``edge`` holds of ``shown[j]``.
    """

    def __init__(self, statements: Sequence[Statement], shown: Sequence[Edge]) -> None:
        self.statements = statements
        self._shown = shown
        self._grounded: tuple[clingo.Control, dict[Statement, int]] | None = None

    def text(self) -> str:
        """Return a program whose answer sets are the DAGs of the class."""
        facts = self._facts()
        for statement in self.statements:
            facts.add("require", facts.formula(statement))
        return self._with_rules(facts)

    @abstractmethod
    def _facts(self) -> Facts:
        """Start the facts with those of the graph."""

    @abstractmethod
    def _with_rules(self, facts: Facts, *more: str) -> str:
        """Return the whole program, with ``more`` of the .lp files."""

    def _search(
        self,
        control: clingo.Control,
        on_symbols: Callable[[Sequence[clingo.Symbol]], None] | None = None,
        assumptions: Sequence[int] = (),
    ) -> list[int] | None:
        """Search to the end. Returns None if there is a model, else a core of assumptions."""
        on_model = None if on_symbols is None else lambda m: on_symbols(m.symbols(shown=True))
        with control.solve(assumptions, on_model=on_model, async_=True) as handle:
            wait(handle)
            return None if handle.get().satisfiable else handle.core()

    def _switchable(self, extra: Statement | None) -> tuple[clingo.Control, dict[Statement, int]]:
        """Ground each statement, its negation and ``extra``, with a literal that requires it."""
        if self._grounded is None or (extra is not None and extra not in self._grounded[1]):
            facts = self._facts()
            numbers = {statement: facts.formula(statement) for statement in self.statements}
            if extra is not None and extra not in self._negated:
                numbers[extra] = facts.formula(extra)
            numbers |= {no: facts.negation(numbers[yes]) for no, yes in self._negated.items()}
            facts.lines += [f"{{ require({number}) }}." for number in numbers.values()]
            control = ground(self._with_rules(facts))
            atoms = control.symbolic_atoms.by_signature("require", 1)
            literal = {atom.symbol.arguments[0].number: atom.literal for atom in atoms}
            # A program that is unsatisfiable as it stands may have lost its atoms.
            self._grounded = control, {s: literal.get(number, 1) for s, number in numbers.items()}
        return self._grounded

    @cached_property
    def _negated(self) -> dict[Statement, Statement]:
        return {Not(statement): statement for statement in self.statements}

    def _solve(
        self,
        active: Sequence[int],
        extra: Statement | None,
        on_symbols: Callable[[Sequence[clingo.Symbol]], None] | None,
    ) -> list[int] | None:
        control, literal = self._switchable(extra)
        selectors = [literal[self.statements[index]] for index in active]
        assumed = selectors if extra is None else [*selectors, literal[extra]]
        core = self._search(control, on_symbols, assumed)
        if core is None:
            return None
        failed = set(core)
        return [index for index, chosen in zip(active, selectors, strict=True) if chosen in failed]

    def find(self, active: Sequence[int], extra: Statement | None = None) -> Orientation | None:
        found: list[Sequence[clingo.Symbol]] = []
        self._solve(active, extra, found.append)
        return self._orientation(found[0]) if found else None

    def core(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        return self._solve(active, extra, None)

    @cached_property
    def _forward_atoms(self) -> list[clingo.Symbol]:
        return [clingo.Function("edge", list(map(clingo.Number, line))) for line in self._shown]

    def _orientation(self, symbols: Sequence[clingo.Symbol]) -> Orientation:
        shown = set(symbols)
        return bytes([atom in shown for atom in self._forward_atoms])

    def _in_every_model(self) -> list[tuple[str, int, int]]:
        """Cautious consequences come as ever better approximations; the last one is exact."""
        last: deque[Sequence[clingo.Symbol]] = deque(maxlen=1)
        self._search(ground(self.text(), "0", "--enum-mode=cautious"), last.append)
        return [(atom.name, atom.arguments[0].number, atom.arguments[1].number) for atom in last[0]]

    def orientations(self) -> Iterator[Orientation]:
        control = ground(self.text(), "0")
        with control.solve(yield_=True, async_=True) as handle:
            # A search that is still open when Python exits aborts the process.
            stop = weakref.finalize(control, handle.cancel)
            try:
                while True:
                    handle.resume()
                    wait(handle)
                    if (model := handle.model()) is None:
                        return
                    yield self._orientation(model.symbols(shown=True))
            finally:
                stop.detach()

    def count(self, limit: int) -> int:
        control = ground(self.text(), str(min(limit + 1, _LARGEST_INTEGER)))
        self._search(control)
        total = int(control.statistics["summary"]["models"]["enumerated"])
        if total > limit or total == _LARGEST_INTEGER:
            raise too_many_to_count(limit, "ASP")
        return total

    def cheapest(
        self, weights: Sequence[int | None], one_of_each: Sequence[Sequence[int]] = ()
    ) -> Optimum | None:
        """clingo's optimiser, guided by cores, one stratum of weights at a time."""
        if sum(weight or 0 for weight in weights) > _LARGEST_INTEGER:
            raise LimitExceeded(
                "as whole numbers the weights add up to more than clingo's 32 bits hold; "
                'round them, or use backend="auto"'
            )
        facts = self._facts()
        for index, (statement, weight) in enumerate(zip(self.statements, weights, strict=True)):
            facts.add("statement", index, facts.formula(statement))
            if weight is not None:
                facts.add("weight", index, weight)
        for number, selection in enumerate(one_of_each):
            facts.add("selection", number)
            facts.lines += [f"one_of({number},{index})." for index in selection]
        found: list[Sequence[clingo.Symbol]] = [[]]
        try:
            control = ground(self._with_rules(facts, "repair"), "--opt-strategy=usc,stratify")
            if self._search(control, found.append) is not None:
                return None
            proven = True
        except TimedOut:
            proven = False
        return Optimum(sorted(a.arguments[0].number for a in found[-1] if a.name == "kept"), proven)


class AspSolver(ClingoSolver):
    """The DAGs of a graph."""

    def __init__(
        self, graph: Pdag, statements: Sequence[Statement], *, any_v_structure: bool = False
    ) -> None:
        super().__init__(statements, graph.lines)
        self.graph = graph
        self._switch = ["any_v_structure."] if any_v_structure else []

    def _facts(self) -> Facts:
        return Facts(self.graph)

    def _with_rules(self, facts: Facts, *more: str) -> str:
        return "\n".join([program("dags", "knowledge", *more), *self._switch, *facts.lines, ""])

    def forced(self) -> list[Edge]:
        return sorted({(a, b) for _, a, b in self._in_every_model()}.difference(self.graph.arcs))
