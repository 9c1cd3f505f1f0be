"""How much the oracles take on."""

from __future__ import annotations

from knowdag.model.errors import LimitExceeded

MOST_CONSTRAINTS = 20_000_000


def require_encodable(constraints: int, oracle: str) -> None:
    """Refuse a problem whose encoding would take minutes and gigabytes to write down."""
    if constraints > MOST_CONSTRAINTS:
        raise LimitExceeded(
            f"the {oracle} encoding would need more than {MOST_CONSTRAINTS:,} constraints"
        )


def too_many_to_count(most: int, oracle: str) -> LimitExceeded:
    """Explain that an oracle counts by listing."""
    return LimitExceeded(
        f"the {oracle} back end counts by listing, and stopped after {most:,} DAGs; "
        'raise the budget, or use backend="auto"'
    )
