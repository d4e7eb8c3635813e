"""Zippin's catchability, for one survey or pooled over many, and estimates that follow from it.

Equation numbers are those of Bohlin and others (1989).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import expm1

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from estimation.methods.catches import Floats, catch_table, per_survey
from estimation.methods.removal.precision import (
    RemovalEstimate,
    settled,
    unit_variances,
    with_errors,
)


@dataclass(frozen=True)
class Catchability:
    """It is 0, with an infinite SE, where the catches did not fall."""

    capture_probability: float
    se: float


def _solve(totals: Mapping[int, float], escapes: float) -> float:
    """Eq. 6: the p at which caught fish are expected to have escaped as often as they did.

    `totals` is the catch of the surveys with each number of passes.
    """
    shortfall = sum(total * (k - 1) / 2 for k, total in totals.items()) - escapes
    if shortfall <= 0:
        return 0.0
    if escapes == 0:
        return 1.0

    def excess(rate: float) -> float:
        # Measured from a flat catch, so that nothing cancels when depletion is weak.
        fall = 0.0
        for k, total in totals.items():
            drops = [expm1(-i * rate) for i in range(k)]
            fall += (
                total * sum(((k - 1) / 2 - i) * d for i, d in enumerate(drops)) / (k + sum(drops))
            )
        return fall - shortfall

    return -expm1(-brentq(excess, 0, 50, xtol=1e-300, maxiter=500))


def _share_caught(p: Floats, passes: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.abs(np.expm1(passes * np.log1p(-p)))


def zippin(catches: ArrayLike) -> RemovalEstimate:
    """Zippin's (1956) estimate: p from eq. 6, and N = T/(1 − qᵏ).

    >>> zippin([[77, 50, 37], [4, 6, None]]).estimate.round(1)
    array([243.1,   inf])
    """
    table = catch_table(catches, min_passes=2)
    sums = zip(table.passes.tolist(), table.total.tolist(), table.escapes.tolist(), strict=True)
    p = np.array([_solve({int(k): total}, escapes) for k, total, escapes in sums])
    with np.errstate(divide="ignore", invalid="ignore"):
        return with_errors(table, table.total / _share_caught(p, table.passes), p)


def pooled_catchability(catches: ArrayLike) -> Catchability:
    """One p for all the surveys. With equal passes, it is Zippin's p for the summed catches.

    >>> pool = pooled_catchability([[600, 113, 40], [402, 100, 28]])
    >>> round(pool.capture_probability, 3), round(pool.se**2, 6)
    (0.761, 0.000155)
    """
    table = catch_table(catches, min_passes=2)
    passes = np.unique(table.passes)
    totals = np.array([table.total[table.passes == k].sum() for k in passes])
    p = _solve(dict(zip(map(int, passes), totals.tolist(), strict=True)), table.escapes.sum())
    if p in (0, 1):
        return Catchability(p, 0.0 if p else np.inf)
    each = np.full(len(passes), p)
    information = totals / _share_caught(each, passes) / unit_variances(passes, each)[1]
    return Catchability(p, float(information.sum() ** -0.5))


def known_catchability(
    catches: ArrayLike, capture_probability: ArrayLike, se: ArrayLike
) -> RemovalEstimate:
    """N = T/(1 − qᵏ) for any number of passes, with p from elsewhere. Eqs 7 and 17.

    >>> fit = known_catchability([[65, None, None], [2, 2, 0]], 0.761, 0.000155**0.5)
    >>> fit.estimate.round(2), fit.se[0].round(2)
    (array([85.41,  4.06]), np.float64(5.36))
    """
    table = catch_table(catches)
    p, p_se = (per_survey(v, len(table.total)).copy() for v in (capture_probability, se))
    if not np.all((p > 0) & (p <= 1) & (p_se >= 0)):
        raise ValueError("capture_probability must be above 0 and at most 1, and se not negative")
    k, q, caught = table.passes, 1 - p, _share_caught(p, table.passes)
    estimate = table.total / caught
    variance = estimate * q**k / caught + (p_se * estimate * k * q ** (k - 1) / caught) ** 2
    return settled(table, estimate, np.sqrt(variance), p, p_se)
