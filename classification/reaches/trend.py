"""The trend in density over many years, at a site, in a reach or along a river."""

import math
from collections import defaultdict
from statistics import mean

import numpy as np

from classification.reaches import evidence
from classification.reaches.evidence import Findings, Place
from estimation.methods.results import Z
from estimation.methods.trend import LEAST_YEARS, Trend, comparable, trend
from estimation.modelling.gathering import SEASON_SHIFT_DAYS
from estimation.phrases import listed, signed
from estimation.tables import Row
from estimation.visits import Visit
from fisheries_site.findings import Finding, Refused
from surveys.periods import Period
from surveys.records import Group

LEVEL = 0.05
FEW_YEARS, STEADY = 8, 0.2  # our assumptions
NO_COMPARISON = (
    "Its site never held these fish, or was not fished in a year that it can be compared with."
)


def yearly_visits(visits: list[Visit]) -> list[Visit]:
    """One for each site and year, of those with an estimate and an area."""
    by_site_and_year = defaultdict(list)
    for visit in visits:
        if visit.area_m2 and not visit.why_not:
            by_site_and_year[visit.survey.site_id, visit.survey.date.year].append(visit)
    return [evidence.best_of(own) for own in by_site_and_year.values()]


def assess(place: Place, group: Group, *, period: Period | None) -> Findings:
    every = evidence.visits_in(place, group, *filter(None, [period]))
    usable = yearly_visits(every)
    if not any(visit.fish for visit in usable):
        message = f"No survey there gives a density of {group} above zero, so there is no trend."
        raise Refused(Finding("no_fish", "", message))
    sites, years, fish, *_ = columns = np.array([_figures(visit) for visit in usable]).T
    keep = comparable(sites, years, fish)
    if (count := len(set(years[keep]))) < LEAST_YEARS:
        message = (
            f"A trend needs {LEAST_YEARS} years that share sites with {group}, and there are "
            f"{count}."
        )
        raise Refused(Finding("too_few_years", "", message))
    try:
        found = trend(*columns[:, keep])
    except ArithmeticError as error:
        message = "The sites agree too little to give each year a level. Try fewer sites or years."
        raise Refused(Finding("unsettled", "", message)) from error
    used = [v for v, kept in zip(usable, keep, strict=True) if kept]
    by_year = {int(year): [v for v in used if v.survey.date.year == year] for year in found.years}
    row = _row(found, len(set(sites[keep])))
    chosen, candidates = {v.survey.pk for v in used}, {v.survey.pk for v in usable}
    left_out = [
        {
            "site": str(v.survey.site),
            "survey_id": v.survey.pk,
            "reason": _why(v, v.survey.pk in candidates),
        }
        for v in every
        if v.survey.pk not in chosen
    ]
    tables = {"trend": [row], "years": _years(found, by_year), "left_out": left_out}
    return Findings(*_wording(row), _cautions(by_year), tables, row)


def _figures(visit: Visit) -> tuple[float, ...]:
    variance = visit.variance + visit.occasion_error**2
    return visit.survey.site_id, visit.survey.date.year, visit.fish, variance, visit.area_m2 or 0


def _why(visit: Visit, is_usable: bool) -> str:
    if visit.why_not or is_usable:
        return visit.why_not or NO_COMPARISON
    return (
        "Another survey of that site and year is used."
        if visit.area_m2
        else "Its area is not known."
    )


def _row(found: Trend, sites: int) -> Row:
    first, last = int(found.years[0]), int(found.years[-1])
    row: Row = {"first_year": first, "last_year": last, "years": len(found.years), "sites": sites}
    for name, years in (("annual_change", 1), ("whole_change", last - first)):
        for suffix, side in (("", 0), ("_lower", -1), ("_upper", 1)):
            row[name + suffix] = math.expm1(min(years * (found.rate + side * found.rate_reach), 20))
    return row | {"p": found.p}


def _years(found: Trend, by_year: dict[int, list[Visit]]) -> list[Row]:
    rows = []
    for (year, own), index, se, line in zip(
        by_year.items(), 100 * found.density_per_m2, found.log_se, found.line_per_m2, strict=True
    ):
        fish, reach = sum(visit.fish for visit in own), math.exp(min(Z * se, 20))
        rows.append(
            {
                "year": year,
                "sites": len(own),
                "single_passes": sum(visit.is_single for visit in own),
                "found_per_100m2": 100 * fish / sum(visit.area_m2 or 0 for visit in own),
                "density_per_100m2": float(index) if fish else 0,
                "density_per_100m2_lower": index / reach if fish else 0,
                "density_per_100m2_upper": index * reach,
                "trend_per_100m2": 100 * float(line),
            }
        )
    return rows


def _wording(row: Row) -> tuple[str, list[str]]:
    annual, whole = (
        f"{signed(row[n])} ({signed(row[f'{n}_lower'])} to {signed(row[f'{n}_upper'])})"
        for n in ("annual_change", "whole_change")
    )
    headline = "No clear trend."
    if row["p"] < LEVEL:
        headline = f"The density is {'falling' if row['annual_change'] < 0 else 'rising'}."
    elif row["whole_change_lower"] > -STEADY and row["whole_change_upper"] < STEADY:
        headline = "The density has been steady."
    p = "P < 0.001" if row["p"] < 0.001 else f"P = {row['p']:.3f}"
    sites = f"{row['sites']} sites" if row["sites"] > 1 else "one site"
    return headline, [
        f"It changed by {annual} a year, or {whole} from {row['first_year']} to "
        f"{row['last_year']}.",
        f"That is from {row['years']} years at {sites}, with 95% limits, and {p}.",
    ]


def _cautions(by_year: dict[int, list[Visit]]) -> list[str]:
    notes, years = [], list(by_year.values())
    if len(years) < FEW_YEARS:
        notes.append(
            f"In fewer than {FEW_YEARS} years, one strong year class can look like a trend."
        )
    if empty := [year for year, own in by_year.items() if not any(visit.fish for visit in own)]:
        notes.append(f"No fish were found in {listed(empty)}. The trend takes that as half a fish.")
    early, late = (
        [v for own in half for v in own]
        for half in (years[: len(years) // 2], years[len(years) // 2 :])
    )

    def shift(of: str) -> float:
        values = [
            mean(v.is_single if of == "passes" else v.survey.date.timetuple().tm_yday for v in half)
            for half in (early, late)
        ]
        return abs(values[1] - values[0])

    for is_so, what in (
        (shift("passes") > 0.3, "the share of single passes"),
        (shift("season") > SEASON_SHIFT_DAYS / 2, "the season"),
        (len({frozenset(v.survey.method for v in half) for half in (early, late)}) > 1, "the gear"),
    ):
        notes += [
            f"From the early years to the late, {what} changed. That can look like a trend."
        ] * is_so
    return notes
