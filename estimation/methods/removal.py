"""Population estimates from two or more passes that remove the fish they catch."""

from bisect import bisect_left
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from estimation.methods.catches import CatchTable, Floats, Rows, catch_table, per_survey
from estimation.methods.posterior import Interval, Posterior
from estimation.methods.search import first_true

# Relative to its terms, a sum of logs this close to zero may have the wrong sign.
NEAR_TIE = 1e-13


@dataclass(frozen=True)
class RemovalEstimate:
    """NaN marks a value that the catches do not define."""

    estimate: Floats
    se: Floats
    capture_probability: Floats
    capture_probability_se: Floats


@dataclass(frozen=True)
class GoodnessOfFit:
    chi_square: Floats
    degrees_of_freedom: Floats
    p_value: Floats


def carle_strub(catches: ArrayLike) -> RemovalEstimate:
    """Carle and Strub's (1978) estimate, with α = β = 1.

    N is the smallest whole number, not below T, with

        (N+1)/(N−T+1) · Π_{j<k} (kN−X−T+1+j)/(kN−X+2+j) ≤ 1,

    and p = T/(kN−X). Standard errors are eqs 8 and 9 of Bohlin and others (1989).

    >>> fit = carle_strub([[38, 26, 12]])
    >>> fit.estimate, fit.se.round(1), fit.capture_probability.round(3)
    (array([91.]), array([9.7]), array([0.444]))
    """
    table = catch_table(catches, min_passes=2)
    estimate = first_true(lambda n, rows: _log_ratio(table, n, rows) <= 0, table.total)

    rows = np.flatnonzero(table.total > 0)
    found, total = estimate[rows], table.total[rows]
    margin = np.minimum(
        np.abs(_log_ratio(table, found, rows)),
        np.abs(_log_ratio(table, np.maximum(found - 1, total), rows)),
    )
    for row in rows[margin < NEAR_TIE * np.log1p(total / (found - total + 1))]:
        estimate[row] = _exact_estimate(table, row, int(estimate[row]))
    return _with_errors(table, estimate)


def _log_ratio(table: CatchTable, n: Floats, rows: Rows) -> Floats:
    passes, total = table.passes[rows], table.total[rows]
    exposures = passes * n - table.weighted_total[rows]
    ratio = np.log1p(total / (n - total + 1))
    for j in range(table.counts.shape[1]):
        ratio -= (j < passes) * np.log1p((total + 1) / (exposures - total + 1 + j))
    return ratio


def _exact_estimate(table: CatchTable, row: int, guess: int) -> int:
    k, t, x = int(table.passes[row]), int(table.total[row]), int(table.weighted_total[row])

    def past_the_peak(n: int) -> bool:
        above = (n + 1) * prod(k * n - x - t + 1 + j for j in range(k))
        return above <= (n - t + 1) * prod(k * n - x + 2 + j for j in range(k))

    while not past_the_peak(guess):
        guess *= 2
    return t + bisect_left(range(t, guess + 1), True, key=past_the_peak)


def _with_errors(table: CatchTable, estimate: Floats) -> RemovalEstimate:
    k = table.passes
    with np.errstate(divide="ignore", invalid="ignore"):
        p = table.total / (k * estimate - table.weighted_total)
        q = 1 - p
        caught = -np.expm1(k * np.log1p(-p))
        # (1−qᵏ)² − (kp)²qᵏ⁻¹ as a sum of squares, which does not cancel when p is tiny.
        spread = np.zeros_like(p)
        for j in range(table.counts.shape[1] - 1):
            lag = np.maximum(k - 1 - j, 0)
            term = (j + 1) * q**j * np.expm1(lag * np.log1p(-p)) ** 2
            spread += np.where(lag > 0, term, 0)
        spread *= p**2
        se = np.sqrt(estimate * caught * q**k / spread)
        p_se = np.sqrt(q * p**2 * caught / (estimate * spread))
    return RemovalEstimate(estimate, se, p, p_se)


def default_interval(catches: ArrayLike) -> Interval:
    """Equal-tailed 95% limits from P(N) ∝ N!/(N−T)! · B(1+T, 1+kN−X−T)/N.

    With no fish caught the catches say nothing about efficiency, so there is no upper limit.

    >>> default_interval([[38, 26, 12], [5, 0, 0], [0, 0, 0]])
    Interval(lower=array([81.,  5.,  0.]), upper=array([154.,   7.,  inf]))
    """
    table = catch_table(catches, min_passes=2)
    lower, upper = np.zeros_like(table.total), np.full_like(table.total, np.inf)
    caught = table.total > 0
    limits = Posterior(table.counts[caught], alpha=1, beta=1, mean=np.inf, shape=0).interval()
    lower[caught], upper[caught] = limits.lower, limits.upper
    return Interval(lower, upper)


def goodness_of_fit(
    catches: ArrayLike, estimate: ArrayLike, capture_probability: ArrayLike
) -> GoodnessOfFit:
    """Pearson's χ² against Eᵢ = N p qⁱ⁻¹, on k − 2 degrees of freedom.

    >>> goodness_of_fit([[40, 20, 15]], 80, 0.5).chi_square
    array([2.5])
    """
    table = catch_table(catches, min_passes=2)
    n = per_survey(estimate, len(table.total))[:, None]
    p = per_survey(capture_probability, len(table.total))[:, None]
    expected = n * p * (1 - p) ** np.arange(table.counts.shape[1])
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = (table.counts - expected) ** 2 / expected
    chi_square = np.where(table.total > 0, np.nansum(terms, axis=1), np.nan)
    freedom = table.passes - 2
    p_value = np.where(freedom > 0, chdtrc(np.maximum(freedom, 1), chi_square), np.nan)
    return GoodnessOfFit(chi_square, freedom, p_value)
