"""Abundance from spawning, from counts of sample units, and from a changed ratio."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from estimation.methods.catches import MAX_CATCH, Floats, per_survey, whole_numbers
from estimation.methods.results import TAIL, Abundance, Interval, Z, fieller_interval, floored

quietly = np.errstate(divide="ignore", invalid="ignore", over="ignore")


@quietly
def spawning_production(
    produced: ArrayLike,
    per_female: ArrayLike,
    females: ArrayLike,
    males: ArrayLike,
    immature: ArrayLike = 0,
    *,
    produced_se: ArrayLike = np.nan,
    per_female_se: ArrayLike = np.nan,
) -> Abundance:
    """N = (eggs or nests produced ÷ the mean for a female) × (fish ÷ mature females in a sample).

    The SE adds the three squared coefficients of variation, and the limits are lognormal.
    Unless both SEs are given, there is neither.

    >>> spawning_production(2_000_000, 5_000, females=40, males=60).estimate
    array([1000.])
    """
    mature = whole_numbers("females", females)
    rest = whole_numbers("males", males) + whole_numbers("immature", immature)
    total, each, total_se, each_se = (
        per_survey(v, len(mature)) for v in (produced, per_female, produced_se, per_female_se)
    )
    if not np.all((total >= 0) & (each > 0) & (mature + rest > 0)):
        raise ValueError(
            "produced cannot be negative, and per_female and the sample must be above 0"
        )
    sample = mature + rest
    estimate = np.where(mature > 0, total / each * sample / mature, np.inf)
    relative = (total_se / total) ** 2 + (each_se / each) ** 2 + rest / (sample * mature)
    factor = np.exp(Z * np.sqrt(np.log1p(relative)))
    limits = Interval(estimate / factor, estimate * factor)
    return floored(sample, estimate, estimate * np.sqrt(relative), limits)


@quietly
def enumeration(counts: ArrayLike, total_units: ArrayLike) -> Abundance:
    """N = A·Σn/a, from full counts of a of the A equal units, chosen at random.

    V = A²(1 − a/A)s²/a, and the limits use Student's t. Counts that are all alike say nothing
    about the spread, so unless every unit was counted they leave no upper limit.

    >>> fit = enumeration([[4, 8, 6, 2]], 20)
    >>> fit.estimate, (fit.se**2).round()
    (array([100.]), array([533.]))
    """
    counted = np.atleast_2d(whole_numbers("counts", counts))
    a, seen = (~np.isnan(counted)).sum(axis=1), np.nansum(counted, axis=1)
    units = per_survey(whole_numbers("total_units", total_units), len(a))
    if not np.all((a >= 1) & (units >= a)):
        raise ValueError("counts needs from 1 to total_units values")
    spread = np.nansum((counted - (seen / a)[:, None]) ** 2, axis=1) / (a - 1)
    se = np.where(a == units, 0, np.sqrt(units * (units - a) * spread / a))
    reach = np.where(a == units, 0, np.where(se > 0, stdtrit(a - 1, 1 - TAIL) * se, np.inf))
    estimate = units * seen / a
    return floored(seen, estimate, se, Interval(estimate - reach, estimate + reach))


@quietly
def change_in_ratio(before: ArrayLike, removed: ArrayLike, after: ArrayLike) -> Abundance:
    """The population before a removal that changed the share of one of two kinds of fish.

    Each argument has a row (kind X, kind Y) for each survey: a sample before, the removal
    (negative for fish added), and a sample after. N = (Rₓ − p₂R)/(p₁ − p₂), with
    V = (N²V(p₁) + (N−R)²V(p₂))/(p₁ − p₂)². The limits are Fieller's. If the share did not
    change, or moved the wrong way, the estimate is infinite.

    >>> change_in_ratio([[50, 50]], [[300, 100]], [[40, 80]]).estimate.round()
    array([1000.])
    """
    first, last = (np.atleast_2d(whole_numbers("samples", v)) for v in (before, after))
    taken = np.atleast_2d(whole_numbers("removed", removed, -MAX_CATCH))
    n1, n2, r = first.sum(axis=1), last.sum(axis=1), taken.sum(axis=1)
    if not np.all((n1 > 0) & (n2 > 0) & np.isfinite(r)):
        raise ValueError("both samples need at least one fish, and no count can be blank")
    seen = np.maximum(first, taken + last).sum(axis=1)
    p1, p2 = first[:, 0] / n1, last[:, 0] / n2
    change, excess = p1 - p2, (taken[:, 0] * n2 - last[:, 0] * r) / n2
    n = np.where(change * excess > 0, excess / change, np.inf)
    variance = (n**2 * p1 * (1 - p1) / n1 + (n - r) ** 2 * p2 * (1 - p2) / n2) / change**2
    band1, band2 = Z**2 * _padded_variance(first), Z**2 * _padded_variance(last)
    limits = fieller_interval(
        change**2 - band1 - band2, 2 * (band2 * r - change * excess), excess**2 - band2 * r**2, seen
    )
    return floored(seen, n, np.sqrt(variance), limits)


def _padded_variance(sample: Floats) -> Floats:
    """Of a share, with half a fish of each kind added, so that 0% and 100% are not certain."""
    size = sample.sum(axis=1)
    return (sample + 0.5).prod(axis=1) / ((size + 1) ** 2 * size)
