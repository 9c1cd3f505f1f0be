"""A graph and statements as ASP facts. Only integers go in, never a user's names."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.resources import files

from knowdag.encodings.limits import require_encodable
from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.pdag import Pdag


def program(*names: str) -> str:
    """Return the text of some of the .lp files beside this one."""
    folder = files("knowdag.encodings")
    return "\n".join(folder.joinpath(f"{name}.lp").read_text(encoding="utf-8") for name in names)


class Facts:
    """Collects the facts that dags.lp and knowledge.lp describe."""

    def __init__(self, graph: Pdag) -> None:
        self.lines = [f"arc({a},{b})." for a, b in graph.arcs]
        self.lines += [f"line({a},{b})." for a, b in graph.lines]
        self._formulas = 0
        self.sets: dict[frozenset[int], int] = {}
        # Grounding cannot be interrupted, so its size is bounded beforehand.
        self._rules_per_set = len(graph.arcs) + 2 * len(graph.lines)
        around = zip(graph.siblings(), graph.parents(), strict=True)
        self._rules = sum(len(row) * (len(row) + len(parents)) for row, parents in around)
        require_encodable(self._rules, "ASP")

    def add(self, predicate: str, *numbers: int) -> None:
        """State one fact."""
        self.lines.append(f"{predicate}({','.join(map(str, numbers))}).")

    def formula(self, statement: st.Statement) -> int:
        """State a statement's facts, and return the number of its formula."""
        deadline.check()
        match statement:
            case st.Direct() | st.NotDirect():
                found = self._new("some_edge", [(statement.tail, statement.head)])
                return found if isinstance(statement, st.Direct) else self.negation(found)
            case st.Ancestor() | st.NotAncestor():
                found = self._new("some_path", [(self._set([statement.tail]), statement.head)])
                return found if isinstance(statement, st.Ancestor) else self.negation(found)
            case st.Clause():
                return self._new("some_edge", [(statement.tail, h) for h in statement.heads])
            case st.Tiers():
                tiers = [(node, t) for t, group in enumerate(statement.groups) for node in group]
                return self.negation(self._new("descent", tiers))
            case st.Order():
                groups = statement.groups
                sets = [self._set(group) for group in groups[1:]]
                paths = [(s, b) for t, group in enumerate(groups) for b in group for s in sets[t:]]
                return self.negation(self._new("some_path", paths))
            case st.Root() | st.Leaf():
                predicate = "has_parent" if isinstance(statement, st.Root) else "has_child"
                return self.negation(self._new(predicate, [(node,) for node in statement.nodes]))
            case st.Not():
                return self.negation(self.formula(statement.parts[0]))
            case st.Or():
                return self._any([self.formula(part) for part in statement.parts])
            case st.And():
                failures = [self.negation(self.formula(part)) for part in statement.parts]
                return self.negation(self._any(failures))
            case st.Implies():
                premise, conclusion = map(self.formula, statement.parts)
                return self._any([self.negation(premise), conclusion])
        raise TypeError(f"not a statement: {statement!r}")

    def negation(self, formula: int) -> int:
        """Return a formula that holds exactly where another does not."""
        return self._new("negation", [(formula,)])

    def _any(self, formulas: list[int]) -> int:
        return self._new("option", [(formula,) for formula in formulas])

    def _new(self, predicate: str, rows: Iterable[tuple[int, ...]]) -> int:
        self._formulas += 1
        for row in rows:
            self.add(predicate, self._formulas, *row)
        return self._formulas

    def _set(self, nodes: Iterable[int]) -> int:
        key = frozenset(nodes)
        if key not in self.sets:
            self.sets[key] = len(self.sets)
            self._rules += self._rules_per_set
            require_encodable(self._rules, "ASP")
            for node in sorted(key):
                self.add("member", self.sets[key], node)
        return self.sets[key]
