"""The knowledge objects of pgmpy and causal-learn, recognised by their attributes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from knowdag.formats.required import forbid, require, require_few, tiers
from knowdag.model.errors import InvalidInput, warn
from knowdag.model.names import Node, NodeFinder
from knowdag.model.ordered import in_fixed_order
from knowdag.model.statements import NotDirect, Statement


def from_pgmpy(knowledge: Any, required: str) -> Iterator[Statement]:
    """Read an ``ExpertKnowledge``, but for its search space."""
    yield from tiers([list(in_fixed_order(tier)) for tier in knowledge.temporal_order or ()])
    yield from (require(a, b, required) for a, b in _pairs(knowledge.required_edges))
    yield from (NotDirect(a, b) for a, b in _pairs(knowledge.forbidden_edges))


def search_space(knowledge: Any) -> Iterable[tuple[Node, ...]]:
    """The only edges that are allowed, if any are listed. pgmpy 1.0 has no such list."""
    return _pairs(getattr(knowledge, "search_space", None))


def _pairs(edges: Iterable[Iterable[Node]] | None) -> Iterable[tuple[Node, ...]]:
    pairs = in_fixed_order({tuple(edge) for edge in edges or ()})
    for pair in pairs:
        if len(pair) != 2:
            raise InvalidInput(f"an edge of ExpertKnowledge must be a pair, not {pair!r}")
    return pairs


def from_causal_learn(
    knowledge: Any, nodes: Sequence[Node], find: NodeFinder, required: str
) -> Iterator[Statement]:
    """Read a ``BackgroundKnowledge``."""

    def named(rules: Iterable[Any]) -> list[tuple[str, str]]:
        return sorted((a.get_name(), b.get_name()) for a, b in rules)

    def matching(pattern: str) -> list[Node]:
        try:
            # causal-learn anchors its patterns at the start only.
            found = [node for node in nodes if re.match(pattern, str(node))]
        except re.error as error:
            raise InvalidInput(f"the pattern {pattern!r} is malformed: {error}") from None
        if not found:
            advice = find.advice(pattern)
            warn(f"the pattern {pattern!r} matches no node, so its rule says nothing{advice}")
        return found

    members: dict[int, list[str]] = {}
    for name, tier in sorted((n.get_name(), tier) for n, tier in knowledge.tier_value_map.items()):
        members.setdefault(tier, []).append(name)
    yield from tiers([members[tier] for tier in sorted(members)])
    for tier in sorted(getattr(knowledge, "forbidden_within_tiers", ())):
        yield from forbid(members.get(tier, []), members.get(tier, []))
    yield from (require(a, b, required) for a, b in named(knowledge.required_rules_specs))
    for patterns in sorted(knowledge.required_pattern_rules_specs):
        tails, heads = map(matching, patterns)
        require_few(len(tails) * len(heads))
        yield from (require(a, b, required) for a in tails for b in heads if a != b)
    yield from (NotDirect(a, b) for a, b in named(knowledge.forbidden_rules_specs))
    for patterns in sorted(knowledge.forbidden_pattern_rules_specs):
        yield from forbid(*map(matching, patterns))
