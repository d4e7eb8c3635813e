"""Figures as they read in a sentence."""

from typing import Any

from estimation.tables import Row


def odds(chance: float) -> str:
    return "over 99%" if chance > 0.99 else f"{chance:.0%}"


def signed(change: float) -> str:
    if change >= 2:
        return f"×{1 + change:,.1f}"
    return f"{change:+.0%}".replace("-", "−") if round(100 * change) else "0%"


def with_limits(row: Row, name: str) -> str:
    low, high = signed(row[f"{name}_lower"]), signed(row[f"{name}_upper"])
    return f"{signed(row[name])} ({low} to {high})"


def listed(items: Any) -> str:
    """1999, 2001 and 2004."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last
