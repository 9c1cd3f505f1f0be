"""Statements in one normal form, which a search can evaluate on a DAG and turn into rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from knowdag.fitting.masks import Dag, ancestors_of, mask_of, parents_of
from knowdag.model import statements as st
from knowdag.model.errors import UnsupportedQuery


class Atom(NamedTuple):
    """An arc, or a path, leads from one of ``tails`` to one of ``heads``; or, unless ``wanted``,
    none does."""

    tails: int
    heads: int
    is_path: bool
    wanted: bool


class Junction(NamedTuple):
    """All of the parts hold, or, unless ``needs_all``, at least one."""

    parts: tuple[Formula, ...]
    needs_all: bool


Formula = Atom | Junction


def formula_of(statement: st.Statement, size: int, true: bool = True) -> Formula:
    """Push the negations of a statement over node numbers down to its atoms."""
    everything = (1 << size) - 1
    match statement:
        case st.Direct() | st.NotDirect() | st.Ancestor() | st.NotAncestor():
            is_path = isinstance(statement, (st.Ancestor, st.NotAncestor))
            wanted = isinstance(statement, (st.Direct, st.Ancestor)) == true
            return Atom(1 << statement.tail, 1 << statement.head, is_path, wanted)
        case st.Clause():
            return Atom(1 << statement.tail, mask_of(statement.heads), False, true)
        case st.Root():
            return Atom(everything, mask_of(statement.nodes), False, not true)
        case st.Leaf():
            return Atom(mask_of(statement.nodes), everything, False, not true)
        case st.Tiers() | st.Order():
            descents, earlier = [], 0
            for group in map(mask_of, statement.groups):
                descents.append(Atom(group, earlier, isinstance(statement, st.Order), not true))
                earlier |= group
            return Junction(tuple(descents[1:]), true)
        case st.Not():
            return formula_of(statement.parts[0], size, not true)
        case st.And() | st.Or():
            parts = tuple(formula_of(part, size, true) for part in statement.parts)
            return Junction(parts, isinstance(statement, st.And) == true)
        case st.Implies():
            premise, conclusion = statement.parts
            parts = formula_of(premise, size, not true), formula_of(conclusion, size, true)
            return Junction(parts, not true)
    raise UnsupportedQuery("refit searches among DAGs, and takes only statements about a DAG")


def holds(formula: Formula, dag: Dag) -> bool:
    """Evaluate a formula."""
    if isinstance(formula, Junction):
        return (all if formula.needs_all else any)(holds(part, dag) for part in formula.parts)
    sources = (ancestors_of if formula.is_path else parents_of)(dag, formula.heads)
    return bool(sources & formula.tails) == formula.wanted


def atoms(formulas: Iterable[Formula]) -> Iterator[Atom]:
    """Yield every atom."""
    for formula in formulas:
        yield from atoms(formula.parts) if isinstance(formula, Junction) else [formula]


def necessary(formulas: Iterable[Formula]) -> Iterator[Atom]:
    """Yield atoms that hold wherever the formulas do."""
    for formula in formulas:
        if isinstance(formula, Atom):
            yield formula
        elif formula.needs_all or len(formula.parts) == 1:
            yield from necessary(formula.parts)


def sufficient(formulas: Iterable[Formula], dag: Dag, random: Random) -> Iterator[Atom]:
    """Yield atoms that hold in a DAG, and are reason enough for these formulas to hold there."""
    for formula in formulas:
        if isinstance(formula, Atom):
            yield formula
        elif formula.needs_all:
            yield from sufficient(formula.parts, dag, random)
        else:
            part = random.choice([part for part in formula.parts if holds(part, dag)])
            yield from sufficient([part], dag, random)


def enough_nodes(formulas: Sequence[Formula], size: int) -> list[int]:
    """Return nodes on which any of these formulas can hold together, if they can at all.

    A DAG may shrink to one arc or path for each wanted atom that it makes true. Nodes that no
    atom tells apart can stand in for each other, so a path skips from one such node to whatever
    follows the last, and each wanted atom needs at most two of them.
    """
    found = list(atoms(formulas))
    masks = list({mask for atom in found for mask in (atom.tails, atom.heads)})
    alike: dict[bytes, list[int]] = {}
    for node in range(size):
        alike.setdefault(bytes(mask >> node & 1 for mask in masks), []).append(node)
    most = max(1, 2 * sum(atom.wanted for atom in found))
    return sorted(node for nodes in alike.values() for node in nodes[:most])
