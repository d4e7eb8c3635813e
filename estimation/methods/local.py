"""How efficiency varies between sites and occasions, and what nearby depletions say about it.

A survey's logit efficiency, in standard deviations from its calibration's, is a site's effect, plus
an occasion's, plus its own. Its catches are summarised as one normal reading of that sum.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, polygamma

from estimation.methods.catches import Floats
from estimation.methods.passes import Expected, Passes

SHARES = np.linspace(0, 0.95, 96)
LEAST_GROUPS, LEAST_PRECISION = 10, 0.02
HALF_CHI_SQUARE_95 = 1.92


class Evidence(NamedTuple):
    reading: Floats
    precision: Floats  # 0 where the catches say nothing


class Share(NamedTuple):
    estimate: float
    lower: float
    upper: float


def _logit_moments(alpha: Floats, beta: Floats) -> tuple[Floats, Floats]:
    return digamma(alpha) - digamma(beta), polygamma(1, alpha) + polygamma(1, beta)


def evidence_from(catches: ArrayLike, expected: Expected) -> Evidence:
    """The reading that would turn the prior's mean and variance into the posterior's."""
    after = Passes(catches).integrate(expected)
    mean, variance = _logit_moments(expected.alpha, expected.beta)
    left = after.logit_variance / variance
    precision = np.where(1 / left - 1 > LEAST_PRECISION, 1 / left - 1, 0)
    shift = (after.logit_mean - mean) / np.sqrt(variance)
    return Evidence(shift * (1 + 1 / np.maximum(precision, LEAST_PRECISION)), precision)


def shared_variance(evidence: Evidence, groups: ArrayLike) -> Share | None:
    """The likeliest share of the variance that a group's surveys have in common.

    Its limits are from the profile likelihood. None if too few groups have two useful surveys.
    """
    useful = evidence.precision > 0
    labels = np.unique(np.asarray(groups)[useful], return_inverse=True)[1]
    if np.sum(np.bincount(labels) > 1) < LEAST_GROUPS:
        return None
    reading, noise = evidence.reading[useful], 1 / evidence.precision[useful]

    def log_likelihood(share: float) -> float:
        weight = 1 / (1 - share + noise)
        total, pull = np.bincount(labels, weight), np.bincount(labels, weight * reading)
        within = np.sum(np.log(weight) - weight * reading**2)
        return (
            float(within + np.sum(share * pull**2 / (1 + share * total) - np.log1p(share * total)))
            / 2
        )

    heights = np.array([log_likelihood(share) for share in SHARES])
    likely = SHARES[heights > heights.max() - HALF_CHI_SQUARE_95]
    return Share(float(SHARES[heights.argmax()]), float(likely[0]), float(likely[-1]))


def updated_beta(
    alpha: float, beta: float, evidence: Evidence, correlation: Floats
) -> tuple[float, float]:
    """A survey's α and β, given others. It has the first row and column of `correlation`.

    >>> others = Evidence(np.array([1.0]), np.array([1.0]))
    >>> a, b = updated_beta(18, 12, others, np.array([[1, 0.5], [0.5, 1]]))
    >>> round(a / (a + b), 2)  # a quarter of a standard deviation above 0.6
    0.62
    """
    useful = np.flatnonzero(evidence.precision)
    link = correlation[0, useful + 1]
    among = correlation[np.ix_(useful + 1, useful + 1)] + np.diag(1 / evidence.precision[useful])
    weights = np.linalg.solve(among, link)
    mean, variance = _logit_moments(np.array(alpha), np.array(beta))
    shift, left = np.sqrt(variance) * (weights @ evidence.reading[useful]), 1 - weights @ link

    def approximately(mean: Floats, variance: Floats) -> Floats:
        return (1 + np.exp([mean, -mean])) / variance + 0.5

    # As a ratio, so that no evidence changes nothing.
    ratio = approximately(mean + shift, variance * left) / approximately(mean, variance)
    return float(alpha * ratio[0]), float(beta * ratio[1])
