"""The dashboards' charts, and the points of the map."""

from itertools import accumulate
from typing import Any

import numpy as np

from classification.dashboards.listing import Row
from classification.dashboards.river import Course
from classification.dashboards.scope import SURE, Scope, confidence
from classification.dashboards.shares import Tally
from classification.histories import FIGURES, REASON_CODES, REASONS, UNRECORDED
from fisheries_site.bulk import plain_rows
from fisheries_site.display import percent
from fisheries_site.figures import Figure, Layer, whole_percent

AXES = {
    "source": "Distance from the source (km)",
    "upstream_site": "Distance from the top site, in straight lines from site to site (km)",
    "either_end": "Distance from one end, in straight lines from site to site (km)",
}


def shares_by_year(years: list[Tally], letters: str) -> Figure:
    """The best grades are at the foot, where their share can be read off."""
    bars: dict[str, list[tuple[int, float, float]]] = {letter: [] for letter in letters}
    for tally in years:
        if whole := sum(tally.expected.values()):
            tops = [min(top / whole, 1) for top in accumulate(tally.expected.values())]
            for letter, top, base in zip(letters, tops, [0.0, *tops], strict=False):
                bars[letter].append((tally.key, top, base))
    layers = [Layer("bars", rows, f"grade-{letter}", letter) for letter, rows in bars.items()]
    return Figure(
        "Expected share of the sites graded in each year", "Year", layers, show_y=whole_percent
    )


def _densities(rows: list[Row], places: list[Any]) -> list[Layer]:
    pairs = [(x, row) for x, row in zip(places, rows, strict=True) if x is not None]
    pairs = [(x, row) for x, row in pairs if row["density_per_100m2"] is not None]
    # One very wide interval must not flatten every point.
    top = 2 * max((row["density_per_100m2"] for _, row in pairs), default=0) or np.inf
    estimated = [(x, row) for x, row in pairs if not row["is_lower_bound"]]
    limits = [
        (x, r["density_lower"], min(r["density_upper"], top))
        for x, r in estimated
        if r["density_upper"]
    ]
    return [
        Layer("whiskers", limits, "faint"),
        Layer(
            "points",
            [(x, r["density_per_100m2"]) for x, r in estimated],
            "main",
            "Estimate, with 95% limits",
        ),
        Layer(
            "points",
            [(x, r["density_per_100m2"]) for x, r in pairs if r["is_lower_bound"]],
            "other",
            "At least this",
        ),
    ]


def along_river(rows: list[Row], course: Course) -> Figure:
    layers = _densities(rows, [row["distance_km"] for row in rows])
    return Figure("Fish per 100 m²", AXES[course.basis], layers, x_step=None, height=220)


def over_years(rows: list[Row]) -> Figure:
    return Figure("Fish per 100 m²", "Year", _densities(rows, [row["year"] for row in rows]))


def grid_mark(row: Row) -> dict[str, str]:
    """How a site's year looks in the grid, and what that says."""
    if grade := row["grade"]:
        style = f"grade-{grade}" + " doubtful" * (row["probability"] < SURE)
        mark, words = grade, f"{grade}, {percent(row['probability'])} likely"
    elif grade := row["minimum_grade"]:
        style, mark, words = "at-least", grade, f"{grade} or better"
    else:
        style, mark, words = "none", "·", REASONS[row["no_grade"]]
    return {"style": style, "mark": mark, "words": f"{row['year']}: {words}"}


def map_points(scope: Scope) -> dict[str, Any]:
    """Columns, not rows, which halves its size. A grade is a place in `letters`, or -1."""
    placed = scope.sites.exclude(latitude=None).order_by("pk")
    rows = plain_rows(placed.values_list("pk", "latitude", "longitude", "name", "source_id"))
    known = set(scope.standings["site"].tolist())
    rows = [row for row in rows if row[0] in known]
    records = scope.standings.take(scope.standings["site"].searchsorted([row[0] for row in rows]))
    density, _, _, biomass = (
        np.nan_to_num(records[name].astype(float), nan=-1).round(3) for name in FIGURES
    )
    return {
        "letters": scope.letters,
        "reasons": list(REASONS.values()),
        "unrecorded": [REASON_CODES[reason] for reason in UNRECORDED],
        "unplaced": len(known) - len(rows),
        "sites": {
            **{
                name: [row[n] for row in rows]
                for n, name in enumerate(("id", "latitude", "longitude"))
            },
            "name": [name or f"NFPD site {source_id}" for *_, name, source_id in rows],
            **{name: records[name].tolist() for name in ("grade", "minimum", "reason", "day")},
            "percent": np.round(100 * confidence(records)).astype(int).tolist(),
            "is_doubtful": (confidence(records) < SURE).astype(int).tolist(),
            "at_least": records["at_least"].astype(int).tolist(),
            "density": density.tolist(),
            "biomass": biomass.tolist(),
        },
    }
