"""Keeps the classes that earlier releases' pickles name where those pickles look for them."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import Any

from knowdag.drawing.canvas import Drawing, Label, Line
from knowdag.engine.repair.knowledge import Repair
from knowdag.model.conflict import InconsistentKnowledge


class Relic:
    """Stands in for a part of a solver that went into a pickle, and is worked out again."""

    arguments: tuple[Any, ...]

    def __new__(cls, *arguments: Any) -> Relic:
        relic = super().__new__(cls)
        relic.arguments = arguments
        return relic

    def __setstate__(self, state: Any) -> None:
        for part in state if isinstance(state, tuple) else [state]:
            vars(self).update(part or {})

    def __setitem__(self, key: Any, value: Any) -> None:
        """Some were tables of cached results."""


def _relics(*names: str) -> dict[str, type]:
    return dict.fromkeys(names, Relic)


_OLD_PLACES: dict[str, dict[str, type]] = {
    "engine.repair": {"Repair": Repair},
    "formats.canvas": {"Drawing": Drawing, "Label": Label, "Line": Line},
    "model.deadline": _relics("Deadline"),
    "model.errors": {"InconsistentKnowledge": InconsistentKnowledge},
    "polytime.budget": _relics("Budget"),
    "polytime.clique_orders": _relics("CliqueRules"),
    "polytime.clique_picking": _relics("CliqueTree", "Flower"),
    "polytime.counting": _relics("_Counter", "_Group"),
    "polytime.parts": _relics("Draft", "Orders", "Part", "Sum", "Term"),
    "polytime.tables": _relics("Ranking", "_Odometer", "_Product", "_Wheel"),
}


def install() -> None:
    """Put each class at its old place, making the module if that is gone."""
    for place, classes in _OLD_PLACES.items():
        name = f"knowdag.{place}"
        try:
            module = importlib.import_module(name)
        except ModuleNotFoundError:
            module = sys.modules[name] = ModuleType(name)
        vars(module).update(classes)
