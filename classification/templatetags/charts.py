"""The geometry of the charts of grades."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from django import template

from classification.dashboards.scope import SURE
from classification.dashboards.shares import Tally
from classification.histories import REASONS
from classification.models import RELATIVE_GRADES, GroupResult, Result, Scheme
from fisheries_site.charting import as_percent, round_up
from surveys.records import CatchRecord

register = template.Library()

PLOT_HEIGHT, PLOT_TOP = 150, 14
FIFTHS = ("top fifth", "second fifth", "middle fifth", "fourth fifth", "bottom fifth")


@register.inclusion_tag("classification/parts/probability_chart.html")
def probability_chart(result: Result | GroupResult) -> dict[str, Any]:
    probabilities = result.probabilities or {}
    ranges = result.scheme.class_ranges() if result.scheme else []
    bars = [
        {"grade": grade, "range": span, "value": value, "width": as_percent(value)}
        for (grade, value), span in zip(probabilities.items(), ranges, strict=True)
    ]
    return {"bars": bars, "result": result}


@register.inclusion_tag("classification/dashboards/parts/share_bar.html")
def share_bar(tally: Tally) -> dict[str, Any]:
    """By the expected counts."""
    segments, start = [], 0.0
    for grade, expected in tally.expected.items():
        if expected and (share := expected / tally.graded_sites) > 0.002:
            middle = as_percent(start + share / 2) if share >= 0.06 else None
            segments.append(
                {
                    "grade": grade,
                    "x": as_percent(start),
                    "width": as_percent(share),
                    "middle": middle,
                }
            )
            start += share
    return {"segments": segments}


@register.filter
def classes(tally: Tally, scheme: Scheme | None = None) -> list[dict[str, Any]]:
    """Each class with its two counts, and what it means."""
    meanings = scheme.class_ranges() if scheme else [*FIFTHS, ""]
    return [
        {"grade": grade, "count": count, "expected": tally.expected[grade], "meaning": meaning}
        for (grade, count), meaning in zip(tally.grades.items(), meanings, strict=False)
    ]


@register.filter
def fifth(relative_grade: str) -> str:
    return FIFTHS[RELATIVE_GRADES.index(relative_grade)]


@register.filter
def reason(code: str) -> str:
    return REASONS[code]


@register.filter
def is_doubtful(probability: float) -> bool:
    return probability < SURE


@register.inclusion_tag("classification/parts/history_chart.html")
def history_chart(results: Sequence[Result]) -> dict[str, Any]:
    """Density and its limits over time. A lower bound is drawn hollow, with an open top."""
    points = [point for result in results if (point := _point(result))]
    if len(points) < 2:
        return {}
    first, last = min(p["time"] for p in points), max(p["time"] for p in points)
    start, span = math.floor(first), math.floor(last) + 1 - math.floor(first)
    highest = max(point["value"] for point in points)
    reach = max(point["upper"] or 0 for point in points)
    # One very wide interval must not flatten every point, so it runs off the top instead.
    top = round_up(max(highest, min(reach, 2 * highest)) or reach or 1)

    def height(value: float) -> str:
        return f"{PLOT_TOP + PLOT_HEIGHT * (1 - min(value / top, 1.06)):.1f}"

    for point in points:
        point["x"] = as_percent((point["time"] - start) / span)
        point["open"] = point["upper"] is None or point["upper"] > top
        point["y"], point["y_lower"] = height(point["value"]), height(point["lower"])
        point["y_upper"] = height(2 * top if point["open"] else point["upper"])
    years = range(start, start + span, math.ceil(span / 5))
    return {
        "points": points,
        "levels": [{"value": top * part, "y": height(top * part)} for part in (0, 0.5, 1)],
        "years": [{"year": str(y), "x": as_percent((y + 0.5 - start) / span)} for y in years],
    }


def _point(result: Result) -> dict[str, Any] | None:
    estimate = result.estimate
    if result.lower_per_100m2 is None:
        return None
    bound = estimate.is_lower_bound or estimate.estimate is None
    date = estimate.survey.date
    return {
        "result": result,
        "time": date.year + (date.timetuple().tm_yday - 1) / 366,
        "bound": bound,
        "value": estimate.caught_per_100m2 if bound else estimate.density_per_100m2,
        "lower": estimate.caught_per_100m2 if bound else result.lower_per_100m2,
        "upper": None if bound else result.upper_per_100m2,
    }


@register.inclusion_tag("classification/parts/length_chart.html")
def length_chart(catch: CatchRecord) -> dict[str, Any]:
    """A band counts at its middle. The bars start at the break, so that none straddles it."""
    measured = [fish for fish in catch.fish if fish.length_mm]
    if not measured:
        return {}
    lengths = [fish.middle_mm for fish in measured]
    step = int(round_up(max((max(lengths) - min(lengths)) / 25, 2)))
    origin, counts = catch.age_break_mm or 0, Counter[int]()
    for fish in measured:
        counts[int((fish.middle_mm - origin) // step)] += fish.count
    places = range(min(counts), max(counts) + 1)
    tallest, slots = max(counts.values()), max(len(places), 8)
    bars = [
        {
            "first_mm": max(origin + place * step, 0),
            "last_mm": origin + (place + 1) * step - 1,
            "count": counts[place],
            "is_fry": place < 0,
            "x": as_percent(index / slots),
            "y": f"{90 - 86 * counts[place] / tallest:.1f}",
            "height": f"{86 * counts[place] / tallest:.1f}",
            "labelled": index % math.ceil(slots / 6) == 0,
        }
        for index, place in enumerate(places)
    ]
    return {"bars": bars, "width": as_percent(0.92 / slots), "catch": catch, "tallest": tallest}
