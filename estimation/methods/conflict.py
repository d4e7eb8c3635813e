"""Whether catches contradict the priors that they are graded with."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from estimation.methods.catches import catch_table, per_survey
from estimation.methods.results import Interval

RARE = 0.005


def efficiency_conflict(
    catches: ArrayLike, *, alpha: ArrayLike, beta: ArrayLike, later: ArrayLike = 0
) -> NDArray[np.bool_]:
    """True where pass 1's share of the catch fits no efficiency in the prior's central 99%.

    Given p, the first catch is binomial out of T with chance p/(1 − qᵏ). Passes after the first
    add `later` to its logit.

    >>> efficiency_conflict([[60, 25, 9], [60, 60, 60]], alpha=9.2, beta=4.1).tolist()
    [False, True]
    """
    table = catch_table(catches)
    a, b = per_survey(alpha, len(table.total)), per_survey(beta, len(table.total))
    extremes = np.clip(stats.beta.ppf([[RARE], [1 - RARE]], a, b), 1e-9, 1)
    later_miss = (1 - extremes) / (1 - extremes + extremes * np.exp(later))
    low, high = np.minimum(extremes / (1 - (1 - extremes) * later_miss ** (table.passes - 1)), 1)
    first = table.counts[:, 0]
    too_few = stats.binom.cdf(first, table.total, low) < 0.05
    too_many = stats.binom.sf(first - 1, table.total, high) < 0.05
    return too_few | too_many


def abundance_conflict(limits: Interval, *, mean: ArrayLike, shape: ArrayLike) -> NDArray[np.bool_]:
    """True where the whole interval lies outside the abundance prior's central 99%.

    >>> limits = Interval(np.array([8.0, 400.0]), np.array([22.0, 700.0]))
    >>> abundance_conflict(limits, mean=18.6, shape=0.62).tolist()
    [False, True]
    """
    k = per_survey(shape, len(limits.lower))
    chance = k / (k + per_survey(mean, len(k)))
    too_many = stats.nbinom.sf(limits.lower - 1, k, chance) < RARE
    return too_many | (stats.nbinom.cdf(limits.upper, k, chance) < RARE)
