"""What the command effect says from the graph alone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from knowdag.cli.output import nodes_value
from knowdag.cli.problem import AnyClass
from knowdag.effects.adjustment import AdjustmentFailure
from knowdag.effects.identification import UNDECIDED
from knowdag.engine.effect_queries import ADJUSTMENT_KINDS
from knowdag.engine.pag.effect_queries import set_or_failure
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.names import Node, listing, quote
from knowdag.model.statements import NotAncestor

_KINDS_FOR_A_PAG = ("minimal", "canonical")
_UNDECIDED: dict[str, Any] = {
    **dict.fromkeys(("identifiable", "formula", "latex", "path")),
    "zero": False,
}


class Question(NamedTuple):
    """An effect, perhaps with a set to test, and the limits on the sets to find."""

    x: Any
    y: Any
    z: Sequence[Node] | None
    include: Sequence[Node]
    exclude: Sequence[Node]

    @property
    def is_limited(self) -> bool:
        """Whether nodes are included or excluded."""
        return bool(self.include or self.exclude)


@dataclass
class Report:
    """The answer as JSON values and as lines, and the set that an estimate must use, if any."""

    values: dict[str, Any]
    lines: list[str]
    adjust: Sequence[Node] | None = None
    bars_estimates: bool = False

    def says(self, failure: AdjustmentFailure | None) -> bool:
        """Whether a line already gives this reason."""
        return any(str(failure) in line for line in self.lines)


def graphical_report(rc: AnyClass, question: Question, listed: str | None, limit: int) -> Report:
    """Identify the effect, find adjustment sets, and test the one that was given."""
    x, y, z, include, exclude = question
    kinds = _KINDS_FOR_A_PAG if isinstance(rc, RestrictedPag) else ADJUSTMENT_KINDS
    sets = {kind: rc.adjustment_set(x, y, kind, include, exclude) for kind in kinds}
    if isinstance(rc, RestrictedPag):
        found = set_or_failure(problem_of(rc), x, y, "canonical", include, exclude)
        obstacle = found if isinstance(found, AdjustmentFailure) else None
        report = _identification_in_a_pag(rc, x, y, has_set=obstacle is None)
    else:
        obstacle = rc.adjustment_failure(x, y, include=include, exclude=exclude)
        report = _identification(rc, x, y)
    report.values["adjustment_sets"] = {kind: nodes_value(own) for kind, own in sets.items()}
    if obstacle is None:
        rows = [f"  {kind + ':':11}{_braced(own or ())}" for kind, own in sets.items()]
        report.lines += ["", "Adjustment sets:", *rows]
    elif not report.values["zero"] and not report.says(obstacle):
        report.lines += ["", f"No set adjusts. {obstacle}"]
    if listed:
        if isinstance(rc, RestrictedPag):
            raise UnsupportedQuery("knowdag lists adjustment sets for DAGs only, not for a PAG")
        _list_sets(report, rc.adjustment_sets(x, y, listed, include, exclude), listed, limit)
    if z is not None:
        failure = rc.adjustment_failure(x, y, z)
        report.values |= {"adjusts": failure is None, "reason": failure and str(failure)}
        reason = ", for that reason." if report.says(failure) else f". {failure}"
        verdict = f"does not adjust{reason}" if failure else "adjusts."
        report.lines += ["", f"{_braced(z)} {verdict}"]
        report.adjust, report.bars_estimates = z, failure is not None
    elif question.is_limited:
        report.adjust = list(next(iter(sets.values())) or ())
        report.bars_estimates = obstacle is not None
    elif report.values["identifiable"] is None:
        # Several effects may each have a set, though no set serves for them all.
        report.bars_estimates = not isinstance(x, list) and not isinstance(y, list)
    report.bars_estimates &= not report.values["zero"]
    return report


def _identification(rc: RestrictedClass, x: Any, y: Any) -> Report:
    values = dict(_UNDECIDED)
    try:
        found = rc.identify(x, y)
    except UnsupportedQuery as refusal:
        return Report(values, [f"Identifiability is not decided: {refusal}"])
    if not found:
        return Report(
            values | {"identifiable": False, "path": nodes_value(found.path)}, [str(found)]
        )
    values |= {"identifiable": True, "formula": str(found), "latex": found.latex()}
    lines = ["The effect is identifiable:", f"  {found}"]
    if all(set(found.treatments).isdisjoint(factor.given) for factor in found.factors):
        values["zero"] = True
        causes, effects = listing(found.treatments, " or "), listing(found.outcomes, " or ")
        lines.append(f"It is exactly 0: {causes} does not cause {effects} in any DAG of the class.")
    return Report(values, lines)


def _identification_in_a_pag(rp: RestrictedPag, x: Any, y: Any, *, has_set: bool) -> Report:
    xs, ys = (nodes if isinstance(nodes, list) else [nodes] for nodes in (x, y))
    if rp.entails([NotAncestor(a, b) for a in xs for b in ys]):
        causes, effects = listing(xs, " or "), listing(ys, " or ")
        line = f"The effect is exactly 0: {causes} does not cause {effects} in any MAG."
        return Report(_UNDECIDED | {"identifiable": True, "zero": True}, [line])
    if has_set:
        return Report(_UNDECIDED | {"identifiable": True}, ["The effect is identifiable."])
    return Report(dict(_UNDECIDED), [f"Identifiability is not decided: {UNDECIDED}."])


def _list_sets(report: Report, sets: Iterable[frozenset[Node]], kind: str, limit: int) -> None:
    found = list(islice(sets, limit + 1))
    report.values |= {"sets": list(map(nodes_value, found[:limit])), "more": len(found) > limit}
    if found:
        title = "All adjustment sets:" if kind == "all" else "All minimal adjustment sets:"
        report.lines += ["", title, *(f"  {_braced(own)}" for own in found[:limit])]
    if len(found) > limit:
        report.lines.append("  ... and more; raise --limit")


def _braced(nodes: Iterable[Node]) -> str:
    return "{" + ", ".join(map(quote, nodes)) + "}"
