"""The kinds of assessment."""

from collections.abc import Callable
from typing import NamedTuple

from classification.reaches import change, forms, passes, plan, stock, trend
from classification.reaches.evidence import Findings


class Kind(NamedTuple):
    form: type[forms.AssessmentForm]
    work: Callable[..., Findings]
    purpose: str
    button: str
    periods: tuple[str, ...] | None  # the settings that choose its surveys, if it rests on any


KINDS = {
    "stock": Kind(
        forms.StockForm,
        stock.assess,
        "The probability of each class, and how many fish the reach holds.",
        "Grade the reach",
        ("period",),
    ),
    "change": Kind(
        forms.ChangeForm,
        change.assess,
        "The difference between two occasions, on the sections fished on both.",
        "Compare them",
        ("before", "after"),
    ),
    "trend": Kind(
        forms.TrendForm,
        trend.assess,
        "Whether the density is rising or falling over the years.",
        "Look for a trend",
        ("period",),
    ),
    "plan": Kind(
        forms.PlanForm,
        plan.make,
        "How many sections to fish, and a work list drawn at random.",
        "Draw the sections",
        None,
    ),
    "passes": Kind(
        forms.PassesForm,
        passes.compare,
        "What a budget buys, as many single passes or fewer depletions.",
        "Compare the mixtures",
        None,
    ),
}
