"""Population estimates from one pass and a calibration: Wyatt and Lacey (1999), Appendix D."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, betaln, ndtr

from estimation.methods.catches import Floats, Rows, catch_table, per_survey
from estimation.methods.results import TAIL
from estimation.methods.search import first_true

LONGEST_SUM = 2_000  # past this many terms, a sum gives way to a formula or an integral
SCORES, SCORE_WEIGHTS = np.polynomial.hermite_e.hermegauss(21)


@dataclass(frozen=True)
class SinglePassEstimate:
    estimate: Floats
    variance: Floats
    lower: Floats
    upper: Floats


def beta_parameters(mean_efficiency: ArrayLike, phi: ArrayLike) -> tuple[Floats, Floats]:
    """α and β of the efficiency, from its mean and Williams's over-dispersion φ.

    >>> [round(float(value), 2) for value in beta_parameters(0.6925, 0.06988)]
    [9.22, 4.09]
    """
    mean = np.asarray(mean_efficiency, dtype=float)
    size = 1 / np.asarray(phi, dtype=float) - 1
    return mean * size, (1 - mean) * size


def wyatt_lacey(catch: ArrayLike, *, alpha: ArrayLike, beta: ArrayLike) -> SinglePassEstimate:
    """The beta-binomial maximum likelihood estimate: the least n ≥ c(α+β−1)/α − 1, and ≥ c.

    The variance is that of the estimates which a population of n would give. Each 95% limit
    is the nearest population under which a catch as extreme as c has a chance of 2.5% or less.

    >>> fit = wyatt_lacey([8, 0], alpha=9.217, beta=4.093)
    >>> fit.estimate, fit.variance.round(2), fit.lower, fit.upper
    (array([10.,  0.]), array([6.32, 0.  ]), array([8., 0.]), array([24.,  4.]))
    """
    caught = catch_table(np.reshape(catch, (-1, 1))).total
    a, b = per_survey(alpha, len(caught)), per_survey(beta, len(caught))
    if not np.all((a > 0) & (b > 0)):
        raise ValueError("alpha and beta must be positive")
    estimate = likeliest_population(caught, a, b)

    def at_most(limit: Floats, n: Floats, rows: Rows) -> Floats:
        return _catch_cdf(limit[rows], n, a[rows], b[rows])

    upper = first_true(lambda n, rows: at_most(caught, n, rows) <= TAIL, caught)
    plausible = first_true(lambda n, rows: at_most(caught - 1, n, rows) < 1 - TAIL, caught)
    lower = np.maximum(plausible - 1, caught)
    return SinglePassEstimate(estimate, _variance(estimate, a, b), lower, upper)


def likeliest_population(caught: Floats, a: Floats, b: Floats) -> Floats:
    # Rounding first keeps an exact tie from being pushed up by floating point.
    return np.maximum(caught, np.ceil(np.round(caught * (a + b - 1) / a - 1, 8))) + 0.0


def _catch_pmf(last: Floats, n: Floats, a: Floats, b: Floats) -> tuple[Rows, Floats, Floats]:
    """Beta-binomial terms for catches 0 to `last` of each row, laid end to end."""
    lengths = last.astype(int) + 1
    row = np.repeat(np.arange(len(n)), lengths)
    c = np.arange(len(row), dtype=float) - (lengths.cumsum() - lengths)[row]
    missed = n[row] - c
    log_pmf = betaln(a[row] + c, b[row] + missed) - betaln(c + 1, missed + 1)
    return row, c, np.exp(log_pmf - (betaln(a, b) + np.log1p(n))[row])


def _variance(n: Floats, a: Floats, b: Floats) -> Floats:
    # For large n the estimate is a straight line in the catch, plus rounding.
    catch_variance = n * a * b * (a + b + n) / ((a + b) ** 2 * (a + b + 1))
    variance = np.maximum((a + b - 1) / a, 1) ** 2 * catch_variance + 1 / 12
    short = n <= LONGEST_SUM
    n, a, b = n[short], a[short], b[short]
    row, c, pmf = _catch_pmf(n, n, a, b)
    estimates = likeliest_population(c, a[row], b[row])
    mean = np.bincount(row, pmf * estimates)
    variance[short] = np.bincount(row, pmf * (estimates - mean[row]) ** 2)
    return variance


def _catch_cdf(limit: Floats, n: Floats, a: Floats, b: Floats) -> Floats:
    """P(catch ≤ limit) from a population of n."""
    cdf = (limit >= n).astype(float)
    short = (limit < n) & (limit <= LONGEST_SUM)
    row, _, pmf = _catch_pmf(limit[short], n[short], a[short], b[short])
    cdf[short] = np.bincount(row, pmf, minlength=short.sum())
    long = (limit < n) & ~short
    if long.any():
        # At most c are caught when efficiency is below the (c+1)th of n uniform draws.
        order = np.stack([limit[long] + 1, n[long] - limit[long]])
        cdf[long] = _chance_below(np.stack([a[long], b[long]]), order)
    return cdf


def _chance_below(first: Floats, second: Floats) -> Floats:
    """P(U < V) for two beta variables, integrating over the narrower of them."""
    swap = (1 / first).sum(axis=0) < (1 / second).sum(axis=0)
    wide = np.where(swap, second, first)[..., None]
    narrow = np.where(swap, first, second)[..., None]
    points = betaincinv(narrow[0], narrow[1], ndtr(SCORES))
    chance = (betainc(wide[0], wide[1], points) * SCORE_WEIGHTS).sum(axis=1) / SCORE_WEIGHTS.sum()
    return np.where(swap, 1 - chance, chance)
