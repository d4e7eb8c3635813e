"""Showing an answer: its figures in words, and its observed values against the expected."""

from itertools import pairwise
from typing import Any
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.text import capfirst

from estimation.answers.answer import Answer, Bar, Bars, Plot, Point
from estimation.catalogue import Family
from estimation.models import Estimate
from fisheries_site.charting import as_percent, ticks
from fisheries_site.display import figures, number

register = template.Library()

PLOT_HEIGHT, PLOT_TOP = 170, 12
FIGURE_LABELS = {
    "capture_probability": "Capture probability",
    "capture_probability_se": "Its standard error",
    "catchability": "Catchability, per unit of effort",
    "catchability_se": "Its standard error",
    "chi_square": "Goodness of fit, χ²",
    "chi_square_p": "P for that χ²",
    "chi_square_p_bravo": "P on Bravo’s k − 1 degrees of freedom",
    "first_pass_chi_square": "Schnute’s test of pass 1, χ²",
    "first_pass_p": "P for Schnute’s test",
    "variance": "Variance",
    "variance_between": "Variance between sections",
    "variance_within": "Variance within sections",
    "precision_class": "Precision class",
    "density_per_100m2": "Fish per 100 m²",
    "spawning_females": "Spawning females",
    "kind_x_before": "Kind X before the removal",
    "estimate_after": "Fish after the removal",
    "first_population": "Fish at the first release",
    "second_population": "Fish at the second release",
}


@register.filter
def amount(answer: Answer, name: str) -> str:
    """The estimate, SE or a limit, in the answer's own unit."""
    value = getattr(answer, name)
    if value is not None and answer.estimator == "two_batch_survival":
        return f"{value:.1%}"
    return number(value, 0 if name in ("lower", "upper") else 1)


@register.filter
def statistics(answer: Answer) -> list[tuple[str, str]]:
    facts = [("Standard error", amount(answer, "se"))] if answer.se is not None else []
    if answer.is_lower_bound and answer.estimate is not None:
        facts.insert(0, ("The formula’s value (unreliable)", amount(answer, "estimate")))
    if answer.interval:
        facts.append(("Kind of limits", answer.interval_label))
    known = ((name, answer.figures.get(name)) for name in FIGURE_LABELS)
    return facts + [(FIGURE_LABELS[name], figures(v)) for name, v in known if v is not None]


@register.filter
def calculator_address(estimate: Estimate) -> str:
    """The calculator's page, with a stored estimate's figures filled in."""
    method, ricker, _ = estimate.estimator.partition("_ricker")
    slug, query = "removal", {"method": method, **({"ricker": "on"} if ricker else {})}
    lines: Any = [[count] for count in estimate.catches]
    if estimate.family == Family.CATCH_EFFORT:
        slug, lines = "depletion", zip(estimate.catches, estimate.efforts, strict=True)
    elif estimate.family == Family.MARK_RECAPTURE:
        slug, lines = (
            "mark-recapture-series",
            list(zip(estimate.marked, estimate.catches, estimate.recaptured, strict=True)),
        )
        if method in ("chapman", "petersen", "bailey"):
            slug, lines = "mark-recapture", lines[1:]
    query["figures"] = "\n".join(", ".join(f"{value:.10g}" for value in line) for line in lines)
    return f"{reverse('calculator', args=[slug])}?{urlencode(query)}"


@register.filter
def as_chart(stored: dict[str, Any]) -> Bars | Plot:
    if "bars" in stored:
        return Bars(stored["title"], [Bar(*bar) for bar in stored["bars"]])
    return Plot(
        capfirst(stored["x_label"]), stored["y_label"], [Point(*p) for p in stored["points"]]
    )


@register.inclusion_tag("estimation/parts/chart.html")
def fit_chart(chart: Bars | Plot | None) -> dict[str, Any]:
    if isinstance(chart, Bars):
        top = (
            max((max(bar.observed, bar.expected or 0) for bar in chart.bars), default=0) * 1.02 or 1
        )
        bars = [
            {
                "bar": bar,
                "width": as_percent(bar.observed / top),
                "x": as_percent((bar.expected or 0) / top),
            }
            for bar in chart.bars
        ]
        return {"chart": chart, "bars": bars}
    return {"chart": chart, **_plot(chart)} if chart else {}


def _plot(plot: Plot) -> dict[str, Any]:
    fitted = sorted(
        (point.x, point.expected) for point in plot.points if point.expected is not None
    )
    across = ticks([point.x for point in plot.points])
    up = ticks([point.y for point in plot.points] + [y for _, y in fitted])

    def place(x: float, y: float) -> dict[str, str]:
        height = PLOT_TOP + PLOT_HEIGHT * (up[-1] - y) / (up[-1] - up[0])
        return {"x": as_percent((x - across[0]) / (across[-1] - across[0])), "y": f"{height:.1f}"}

    return {
        "points": [place(point.x, point.y) for point in plot.points],
        "line": [(place(*start), place(*end)) for start, end in pairwise(fitted)],
        "levels": [{"value": y, **place(across[0], y)} for y in up],
        "ticks": [{"value": x, **place(x, up[0])} for x in across],
    }
