"""Where a statement means something else on a MAG than on a DAG."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from knowdag.model import statements as st
from knowdag.model.conflict import with_origin
from knowdag.model.errors import InvalidInput
from knowdag.model.names import quote
from knowdag.model.pieces import conjuncts

_FORMULAS = (st.Not, st.And, st.Or, st.Implies)
_OF_MAGS_ONLY = (st.Arrowhead, st.Bidirected, st.Unconfounded)
_WORTH_A_LOOK = frozenset((*_FORMULAS, *_OF_MAGS_ONLY))


def atoms(statement: st.Statement) -> Iterator[st.Statement]:
    """Yield the statements that a formula is made of, or else the statement itself."""
    if isinstance(statement, _FORMULAS):
        for part in statement.parts:
            yield from atoms(part)
    else:
        yield statement


def unconfounded_nodes(statements: Iterable[st.Statement]) -> set[Any]:
    """Return the nodes that are said outright to be unconfounded."""
    return {n for s in conjuncts(*statements) if isinstance(s, st.Unconfounded) for n in s.nodes}


def require_dag_statement(statement: st.Statement) -> None:
    """Refuse ``<->``, ``*->`` and ``unconfounded`` about a graph that is no PAG."""
    for atom in atoms(statement) if type(statement) in _WORTH_A_LOOK else ():
        if not isinstance(atom, _OF_MAGS_ONLY):
            continue
        if isinstance(atom, st.Arrowhead):
            advice = f"there it would mean {st.Direct(atom.tail, atom.head)}, so write that"
        elif isinstance(atom, st.Bidirected):
            both = f"U -> {quote(atom.tail)}; U -> {quote(atom.head)}; hidden: U"
            advice = f"put a hidden common cause into the graph instead ({both})"
        else:
            advice = "it has no confounders but its own hidden nodes, so leave this out"
        raise InvalidInput(
            f"{with_origin(statement)} speaks of a PAG's marks, and the graph is no PAG: {advice}"
        )
