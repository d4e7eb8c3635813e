"""The sites that need attention: falls of grade, overdue surveys and doubtful grades."""

from dataclasses import dataclass

import numpy as np
from django.utils import timezone

from classification.dashboards.listing import Listing, date_of, probability, rounded
from classification.dashboards.scope import SURE, Scope, confidence, is_last, site_years, years_of
from classification.histories import NONE, REASON_CODES
from estimation.methods.catches import Floats

PROBABLY = 0.5
LONGEST_GAP_YEARS = 6  # our assumption


def chance_of_fall(before: Floats, now: Floats) -> Floats:
    """That the class is now a worse one, for rows of the probabilities of classes from the best.

    >>> chance_of_fall(np.array([[0.5, 0.5], [1, 0]]), np.array([[0.5, 0.5], [0, 1]])).tolist()
    [0.25, 1.0]
    """
    return (before.cumsum(axis=1)[:, :-1] * now[:, 1:]).sum(axis=1)


@dataclass(frozen=True)
class Changes:
    """Of the sites that can be compared with an earlier year."""

    compared: int
    rose: int  # probably
    falls: Listing


def changes(scope: Scope) -> Changes:
    """Each site's grade beside its last from an earlier year, which may be before the period.

    An earlier "C or better" is taken as C, so the chance of a fall from it is a lower bound.
    """
    yearly = scope.yearly_to_date
    has_some = (yearly["grade"] > NONE) | (yearly["minimum"] > NONE)
    is_current = is_last(yearly["site"]) & (yearly["grade"] > NONE)
    is_current &= years_of(yearly) >= (scope.first_year or 0)
    usable = yearly.compress(has_some)
    at = np.flatnonzero(is_current[has_some])
    at = at[(at > 0) & (usable["site"][at - 1] == usable["site"][at])]
    before, now = usable.take(at - 1), usable.take(at)
    is_floor = before["grade"] == NONE
    p_before, p_now = before["p"].astype(float), now["p"].astype(float)
    p_before[is_floor, before["minimum"][is_floor]] = 1
    fell, rose = chance_of_fall(p_before, p_now), chance_of_fall(p_now, p_before)
    classes_lost = (p_now - p_before) @ np.arange(p_now.shape[1])

    falls = Listing(scope, now)
    falls.extras = {
        "p_fell": (fell, probability),
        "classes_lost": (classes_lost, rounded),
        "earlier_survey_id": (before["survey"], int),
        "earlier_date": (before["day"], date_of),
        "earlier_grade": (before["grade"], falls.letter),
        "earlier_probability": (confidence(before), lambda chance: probability(chance) or None),
        "earlier_minimum_grade": (before["minimum"], falls.letter),
        "earlier_density_per_100m2": (before["density"], rounded),
        "same_method": (before["method"] == now["method"], bool),
    }
    # Among those that are as good as certain, the furthest fall leads.
    order = np.lexsort((-classes_lost, -np.minimum(fell, 0.99).round(2)))
    probable = falls.in_order(order[fell[order] > PROBABLY])
    return Changes(len(now), int(((rose > PROBABLY) & ~is_floor).sum()), probable)


def overdue(scope: Scope) -> Listing:
    """A site is due after its usual gap between years, or six years. The latest to lapse lead."""
    keys = site_years(scope.surveys_to_date)
    sites, years = np.divmod(keys[is_last(keys)], 10_000)
    ends = np.flatnonzero(is_last(sites))
    starts = np.append(0, ends[:-1] + 1)[: len(ends)]
    usual = np.ceil((years[ends] - years[starts]) / np.maximum(ends - starts, 1))
    gaps = np.where(ends > starts, np.minimum(usual, LONGEST_GAP_YEARS), LONGEST_GAP_YEARS)
    standings = (scope.but(first_year=None) if scope.first_year else scope).standings
    is_known = np.isin(sites[ends], standings["site"])
    ends, gaps = ends[is_known], gaps[is_known].astype(int)
    records, due = standings.take(standings["site"].searchsorted(sites[ends])), years[ends] + gaps
    extras = {"last_surveyed": years[ends], "gap_years": gaps, "due": due}
    order = np.lexsort((-records["grade"], -due))
    this_year = min(scope.last_year or 9000, timezone.localdate().year)
    listing = Listing(scope, records, {name: (values, int) for name, values in extras.items()})
    return listing.in_order(order[due[order] < this_year])


def doubtful(scope: Scope) -> Listing:
    """Single passes, where the whole width was fished and so a depletion could be.

    The least certain grades lead, and then those that are only "or better", from the lowest.
    """
    records = scope.standings
    is_graded, sureness = records["grade"] > NONE, confidence(records)
    lacks_calibration = records["reason"] == REASON_CODES["no_calibration"]
    is_open = np.where(is_graded, sureness < SURE, lacks_calibration & (records["minimum"] != 0))
    lowness = np.where(records["minimum"] == NONE, 9, records["minimum"])
    order = np.lexsort((-lowness, sureness, ~is_graded))
    return Listing(scope, records).in_order(order[(is_open & records["could_deplete"])[order]])
