"""The number and weight of several species together.

Their distributions are combined at fixed Sobol points, so the same data always give the same
answer. They are taken to be independent.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri
from scipy.stats import qmc

from estimation.methods.catches import Floats

POINTS = 1024
LEVELS = (np.arange(POINTS) + 0.5) / POINTS
NORMAL = ndtri(LEVELS)


@cache
def _orders(species: int) -> NDArray[np.intp]:
    """Two shuffles of the levels for each species: for its number, and for its mean weight."""
    points = qmc.Sobol(2 * species, scramble=False).random(POINTS)
    return (POINTS * points.T).astype(np.intp).reshape(species, 2, POINTS)


def total_number(quantiles: Sequence[Floats]) -> Floats:
    """Equally likely totals, in order, from each species' number at `LEVELS`.

    >>> coin = (LEVELS > 0.5) * 1.0
    >>> np.bincount(total_number([coin, coin]).astype(int)) / POINTS
    array([0.25, 0.5 , 0.25])
    """
    total = np.zeros(POINTS)
    for fish, (order, _) in zip(quantiles, _orders(len(quantiles)), strict=True):
        total += fish[order]
    return np.sort(total)


def total_weight(
    quantiles: Sequence[Floats],
    means_g: Sequence[float],
    log_sds: Sequence[float],
    pooled: Sequence[int] = (),
) -> Floats:
    """The same for Σ number × mean weight, where each mean weight is lognormal.

    `pooled` has the catches of the last few species, if the last number is theirs together.

    >>> total_weight([np.full(POINTS, 10.0), np.full(POINTS, 2.0)], [30, 500], [0, 0])[[0, -1]]
    array([1300., 1300.])
    >>> np.unique(total_weight([np.full(POINTS, 4.0)], [30, 500], [0, 0], pooled=[2, 1]))
    array([ 590., 1060.])
    """
    total, orders = np.zeros(POINTS), _orders(len(means_g))
    numbers = [fish[order] for fish, (order, _) in zip(quantiles, orders, strict=False)]
    if pooled:
        numbers += list(_shared_out(numbers.pop(), pooled))
    for fish, mean_g, sd, (_, order) in zip(numbers, means_g, log_sds, orders, strict=True):
        total += fish * mean_g * np.exp(sd * NORMAL[order])
    return np.sort(total)


def _shared_out(totals: Floats, catches: Sequence[int]) -> Floats:
    """Species × points. The missed fish are Dirichlet-multinomial, in the shares of the catch."""
    random, missed = np.random.default_rng(0), (totals - sum(catches)).astype(np.int64)
    return (random.multinomial(missed, random.dirichlet(catches, POINTS)) + catches).T.astype(float)


def limits_of(totals: Floats) -> tuple[float, float]:
    """Equal-tailed 95% limits."""
    tail = round(0.025 * POINTS) - 1
    return float(totals[tail]), float(totals[-1 - tail])


def class_shares(totals: Floats, ceilings: ArrayLike) -> list[float]:
    """The share above the first of some falling ceilings, and at or under each.

    >>> class_shares(np.arange(1.0, POINTS + 1), [512, 256, 0])
    [0.5, 0.25, 0.25, 0.0]
    """
    at_most = [POINTS, *totals.searchsorted(ceilings, "right").tolist(), 0]
    return [(more - fewer) / POINTS for more, fewer in pairwise(at_most)]
