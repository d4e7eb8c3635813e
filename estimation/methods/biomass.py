"""Weight from length, the mean weight of a sample, and the limits of a biomass."""

from dataclasses import dataclass
from math import exp, hypot, log

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from estimation.methods.regression import fit_line
from estimation.methods.results import TAIL, Z

OUTLIER_SDS, FEW_FISH = 4, 5
# Our assumptions, as coefficients of variation: of fish too few or weighed only together, and of
# a relation's error at a site whose fish are in better or worse condition.
UNSEEN_SPREAD, RELATION_ERROR = 0.8, 0.1


@dataclass(frozen=True)
class LengthWeightFit:
    a: float
    b: float
    fish: int


def fit_length_weight(lengths_mm: ArrayLike, weights_g: ArrayLike) -> LengthWeightFit:
    """The mean weight aLᵇ, by least squares on logs. Slips over 4 SD from the line are left out.

    >>> fit = fit_length_weight([100, 200, 400], [10, 80, 640])
    >>> round(fit.a, 7), round(fit.b, 3)
    (1e-05, 3.0)
    """
    x, y = np.log(np.asarray([lengths_mm, weights_g], dtype=float))
    line = fit_line(x[None], y[None])
    misses = np.abs(y - line.intercept - line.slope * x)
    # The median miss, since the slips themselves would swell a standard deviation.
    kept = misses <= OUTLIER_SDS * 1.4826 * np.median(misses) + 1e-9
    line = fit_line(x[None, kept], y[None, kept])
    a = np.exp(line.intercept + line.residual_variance / 2)
    return LengthWeightFit(float(a[0]), float(line.slope[0]), int(kept.sum()))


def mean_weight(
    weights_g: ArrayLike, counts: ArrayLike, predicted: ArrayLike, population: float
) -> tuple[float, float]:
    """The mean of a sample, and the half-width of its 95% limits on the log scale.

    Each weight is the mean of `counts` fish. The sample's share of the population narrows the
    limits, and the share whose weight was predicted widens them.

    >>> mean, reach = mean_weight([10, 30], [1, 1], [False, False], population=2)
    >>> mean, reach
    (20.0, 0.0)
    """
    each, counts = np.asarray(weights_g, dtype=float), np.asarray(counts, dtype=float)
    guessed, fish = np.asarray(predicted, dtype=bool), counts.sum()
    mean = float(counts @ each / fish)
    unseen = np.where(guessed, 0, counts - 1) @ (UNSEEN_SPREAD * each) ** 2
    variance = (counts @ (each - mean) ** 2 + unseen) / max(fish - 1, 1)
    if fish >= FEW_FISH:
        t = stdtrit(fish - 1, 1 - TAIL)
    else:
        variance, t = max(variance, (UNSEEN_SPREAD * mean) ** 2), Z
    sampling = t * np.sqrt(variance / fish * max(1 - fish / population, 0)) / mean
    guessed_share = (counts * each)[guessed].sum() / (fish * mean)
    return mean, hypot(sampling, Z * RELATION_ERROR * guessed_share)


def biomass_limit(estimate: float, limit: float, weight_reach: float, *, upper: bool) -> float:
    """A limit of N × mean weight, as a multiple of its estimate: the two errors in quadrature.

    >>> round(biomass_limit(100, 150, 0, upper=True), 6)
    1.5
    """
    beyond = max(log(limit / estimate) * (1 if upper else -1), 0)
    return exp(hypot(beyond, weight_reach) * (1 if upper else -1))
