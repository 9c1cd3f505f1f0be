"""The lines of the printed table and the plot, where cases with the same estimate share one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from knowdag.model.names import listing, quote

Record = dict[str, Any]
# Estimates are the same if they differ by neither of these.
_SHARE_OF_THE_EFFECT, _SHARE_OF_ITS_ERROR = 0.01, 0.05
_ROUNDING = 1e-9
_MOST_ALTERNATIVES_SHOWN = 3


class Line(NamedTuple):
    """One treatment's effect on one outcome, in cases that agree on it."""

    records: Sequence[Record]

    @property
    def effect(self) -> float:
        """The estimate in the first case."""
        return float(self.records[0]["effect"])

    @property
    def interval(self) -> tuple[float, float] | None:
        """The least interval that holds those of all the cases."""
        if self.records[0]["low"] is None:
            return None
        return min(self._each("low")), max(self._each("high"))

    @property
    def share(self) -> float | None:
        """The cases' fraction of the DAGs."""
        return None if self.records[0]["share"] is None else sum(self._each("share"))

    def cells(self, *, with_names: bool) -> dict[str, str]:
        """Return the text under each heading."""
        first, interval, share = self.records[0], self.interval, self.share
        ends = min(self._each("effect")), max(self._each("effect"))
        estimated = [record for record in self.records if not record["reason"]]
        return {
            "case": _runs([case + 1 for case in self._each("case")]),
            "treatment": quote(first["treatment"]) if with_names else "",
            "contrast": first["contrast"] or "",
            "outcome": quote(first["outcome"]) if with_names else "",
            "effect": " to ".join(dict.fromkeys(f"{end:.4g}" for end in ends)),
            "std. error": f"{max(self._each('standard_error')):.3g}" if interval else "",
            "interval": "[{:.4g}, {:.4g}]".format(*interval) if interval else "",
            "DAGs": "" if share is None else f"{share:.1%}",
            "adjusted for": _either(listing(r["adjustment_set"]) or "nothing" for r in estimated),
            "why exactly 0": _either(filter(None, self._each("reason"))),
        }

    def _each(self, key: str) -> list[Any]:
        return [record[key] for record in self.records]


def lines(records: Sequence[Record], per_case: int) -> list[Line]:
    """Merge the cases that agree on all of their ``per_case`` effects. O(n log n)."""
    cases = [records[start : start + per_case] for start in range(0, len(records), per_case)]
    groups: list[list[Sequence[Record]]] = []
    for case in sorted(cases, key=lambda case: [record["effect"] for record in case]):
        if groups and all(map(_agree, groups[-1][0], case)):
            groups[-1].append(case)
        else:
            groups.append([case])
    for group in groups:
        group.sort(key=lambda case: case[0]["case"])
    groups.sort(key=lambda group: group[0][0]["case"])
    return [Line(own) for group in groups for own in zip(*group, strict=True)]


def _agree(a: Record, b: Record) -> bool:
    size = abs(a["effect"])
    allowed = _ROUNDING * size
    if a["standard_error"] is not None:
        error = min(a["standard_error"], b["standard_error"])
        allowed += min(_SHARE_OF_THE_EFFECT * size, _SHARE_OF_ITS_ERROR * error)
    return bool(abs(a["effect"] - b["effect"]) <= allowed)


def _runs(numbers: Sequence[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    if len(texts) > _MOST_ALTERNATIVES_SHOWN:
        return f"{texts[0]}, ... ({len(numbers):,} cases)"
    return ", ".join(texts)


def _either(texts: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > _MOST_ALTERNATIVES_SHOWN:
        distinct[_MOST_ALTERNATIVES_SHOWN - 1 :] = [
            f"{len(distinct) - _MOST_ALTERNATIVES_SHOWN + 1:,} other sets"
        ]
    return "; or ".join(distinct)
