"""What a search over orders can obey: parents that are allowed or forced, and who comes first."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from random import Random

from knowdag.fitting.formulas import Atom
from knowdag.fitting.masks import Dag, ancestors_of, descendants_of, members, parents_of
from knowdag.model import deadline


class Rules:
    """For each node: ``allowed`` parents, ``earlier`` nodes, and ``linked`` ones, which are its
    parents whenever they come before it."""

    def __init__(self, allowed: Sequence[int], linked: Sequence[int]) -> None:
        self.allowed = list(allowed)
        self.linked = list(linked)
        self.earlier = [0] * len(allowed)

    def copy(self) -> Rules:
        """Return rules that can be tightened on their own."""
        other = Rules(self.allowed, self.linked)
        other.earlier = list(self.earlier)
        return other

    def relax(self, atoms: Iterable[Atom]) -> None:
        """Add what these atoms imply. Some DAGs that obey the rules may still break the atoms."""
        for tails, heads, is_path, wanted in atoms:
            deadline.check()
            if not wanted:
                self._ban(tails, heads)
            elif tails.bit_count() == heads.bit_count() == 1:
                self.earlier[heads.bit_length() - 1] |= tails
                if not is_path:
                    self.linked[heads.bit_length() - 1] |= tails

    def pin(self, atoms: Iterable[Atom], dag: Dag, random: Random) -> list[int]:
        """Add rules that make these atoms hold for the reasons that they do in ``dag``.

        ``dag`` still obeys, in any order that puts the returned sets before their nodes.
        """
        before = [own | parents for own, parents in zip(self.earlier, dag, strict=True)]
        shuffled = list(atoms)
        random.shuffle(shuffled)
        for atom in shuffled:
            deadline.check()
            tails, heads, is_path, wanted = atom
            if wanted:
                self._keep_a_path(atom, dag, random)
            elif not is_path:
                self._ban(tails, heads)
            elif not ancestors_of(before, heads) & tails:
                # Going first rules out a path, and leaves more freedom than a cut does.
                for tail in members(tails):
                    self.earlier[tail] |= heads
                    before[tail] |= heads
            else:
                below = tails | descendants_of(dag, tails)
                self._ban(below, (1 << len(dag)) - 1 & ~below)
        return before

    def _ban(self, tails: int, heads: int) -> None:
        for head in members(heads):
            self.allowed[head] &= ~tails
            for tail in members(self.linked[head] & tails):
                self.earlier[tail] |= 1 << head

    def _keep_a_path(self, atom: Atom, dag: Dag, random: Random) -> None:
        """Force one of the shortest paths."""
        layers = [atom.heads]
        while not parents_of(dag, layers[-1]) & atom.tails:
            layers.append(parents_of(dag, layers[-1]))
        tail = 1 << random.choice(members(parents_of(dag, layers[-1]) & atom.tails))
        for layer in reversed(layers):
            head = random.choice([node for node in members(layer) if dag[node] & tail])
            self.earlier[head] |= tail
            self.linked[head] |= tail
            tail = 1 << head
