"""Counting the models of some clauses over their first variables, component by component."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence

from knowdag.model import deadline
from knowdag.model.errors import LimitExceeded

Clause = tuple[int, ...]
Counting = Generator[list[Clause], int, int]
"""Yields each component whose count it needs, is sent that count, and returns its own."""

_STEPS_PER_CLAUSE = 4
_STEPS_PER_BRANCH = 10


def count_models(clauses: Iterable[Sequence[int]], width: int, budget: int) -> int:
    """Count the assignments of variables 1 to ``width`` that extend to a model.

    Search with unit propagation, which splits the clauses into independent components and
    remembers their counts (Sang et al. 2004). Exponential at worst, so it stops at ``budget``
    steps of about a microsecond.
    """
    formula = [tuple(dict.fromkeys(clause)) for clause in clauses]
    units = [clause[0] for clause in formula if len(clause) == 1]
    known: dict[frozenset[Clause], int] = {}
    stack = [(frozenset[Clause](), _branch(formula, _occurrences(formula), units, width, width))]
    answer: int | None = None
    spent = 0
    while stack:
        key, task = stack[-1]
        try:
            component = next(task) if answer is None else task.send(answer)
        except StopIteration as done:
            answer = known[key] = done.value
            stack.pop()
            continue
        deadline.check()
        key = frozenset(component)
        answer = known.get(key)
        spent += len(component)
        if answer is None:
            spent += _STEPS_PER_BRANCH + _STEPS_PER_CLAUSE * len(component)
            stack.append((key, _count(component, width)))
        if spent > budget:
            raise LimitExceeded(
                f"counting stopped at its budget of {budget:,} steps: too many circles depend on "
                "each other. Add knowledge, raise the budget, or list the MAGs."
            )
    assert answer is not None, "the first task has ended"
    return answer


def _occurrences(clauses: Sequence[Clause]) -> dict[int, list[int]]:
    places: dict[int, list[int]] = defaultdict(list)
    for place, clause in enumerate(clauses):
        if not place % 16384:
            deadline.check()
        for literal in clause:
            places[literal].append(place)
    return places


def _count(clauses: list[Clause], width: int) -> Counting:
    places = _occurrences(clauses)
    variables = list(dict.fromkeys(map(abs, places)))
    counted = [variable for variable in variables if variable <= width]
    if not counted and all(min(clause) < 0 for clause in clauses):
        return 1
    # The clauses come in breadth-first order, so a variable in the middle cuts a chain in half.
    choices = counted or variables
    middle = len(choices) // 2
    chosen = choices[
        max(
            range(len(choices)),
            key=lambda i: (len(places[choices[i]]) + len(places[-choices[i]]), -abs(i - middle)),
        )
    ]
    total = yield from _branch(clauses, places, [chosen], len(counted), width)
    if counted or not total:
        total += yield from _branch(clauses, places, [-chosen], len(counted), width)
    return total


def _branch(
    clauses: list[Clause], places: dict[int, list[int]], units: list[int], counted: int, width: int
) -> Counting:
    """Count under some literals. ``counted`` variables are in play, mentioned or not."""
    rest: list[Clause | None] = list(clauses)
    true = _propagate(rest, places, units)
    if true is None:
        return 0
    _drop_pure(rest, places, width, true)
    components, mentioned = _components(rest, places)
    settled = sum(abs(literal) <= width for literal in (*true, *mentioned))
    total = 1 << (counted - settled)
    for component in components:
        total *= yield component
        if not total:
            break
    return total


def _propagate(
    rest: list[Clause | None], places: dict[int, list[int]], units: list[int]
) -> set[int] | None:
    """Strike out what the units decide. Returns the true literals, or None at a conflict."""
    true = set(units)
    queue = list(true)
    for literal in queue:
        deadline.check()
        for place in places[literal]:
            rest[place] = None
        for place in places[-literal]:
            if (clause := rest[place]) is not None:
                rest[place] = shorter = tuple([other for other in clause if other != -literal])
                if not shorter:
                    return None
                if len(shorter) == 1 and shorter[0] not in true:
                    true.add(shorter[0])
                    queue.append(shorter[0])
    return true


def _drop_pure(
    rest: list[Clause | None], places: dict[int, list[int]], width: int, true: set[int]
) -> None:
    """A variable that is not counted, and has one sign left, can satisfy its clauses."""
    waiting = [literal for literal in places if abs(literal) > width and -literal not in true]
    for literal in waiting:
        if all(rest[place] is None for place in places[-literal]):
            for place in places[literal]:
                waiting += [-other for other in rest[place] or () if abs(other) > width]
                rest[place] = None


def _components(
    rest: list[Clause | None], places: dict[int, list[int]]
) -> tuple[list[list[Clause]], set[int]]:
    components = []
    mentioned: set[int] = set()
    for first, clause in enumerate(rest):
        if clause is None:
            continue
        deadline.check()
        component, rest[first] = [clause], None
        for member in component:
            for literal in member:
                if (variable := abs(literal)) not in mentioned:
                    mentioned.add(variable)
                    for place in places[variable] + places[-variable]:
                        if (other := rest[place]) is not None:
                            component.append(other)
                            rest[place] = None
        components.append(component)
    return components, mentioned
