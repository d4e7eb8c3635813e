"""The likelihood of all a survey's passes, with its population summed out.

Pass 1 has efficiency p ~ Beta(α, β), and later passes have logit(p) + `later`. The population is
negative binomial. Given p, the total catch is negative binomial and the passes are multinomial, so
each survey needs one integral, over x = logit(p). It is taken by adaptive Gauss-Hermite quadrature.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, digamma, expit, gammaln

from estimation.methods.catches import Floats, catch_table

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(21)
LOG_WEIGHTS = np.log(WEIGHTS) + NODES**2 / 2
BLOCK = 2_000  # surveys whose nodes fit in a processor's cache


@dataclass(frozen=True)
class Expected:
    """What a calibration expects of some surveys. The errors are on the scales of its links."""

    alpha: Floats
    beta: Floats
    mean: Floats  # of the population
    shape: Floats
    later: Floats
    efficiency_se: Floats
    abundance_se: Floats

    @classmethod
    def of(
        cls,
        alpha: ArrayLike,
        beta: ArrayLike,
        mean: ArrayLike,
        shape: ArrayLike,
        later: ArrayLike = 0,
        efficiency_se: ArrayLike = 0,
        abundance_se: ArrayLike = 0,
    ) -> "Expected":
        given = (alpha, beta, mean, shape, later, efficiency_se, abundance_se)
        return cls(*np.broadcast_arrays(*(np.atleast_1d(v).astype(float) for v in given)))

    def __getitem__(self, rows: Any) -> "Expected":
        return Expected(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def efficiency(self) -> Floats:
        return self.alpha / (self.alpha + self.beta)


class Integral(NamedTuple):
    log_likelihood: Floats
    # By the logit of the mean efficiency, log(α + β), `later`, log mean and log shape.
    scores: Floats
    logit_mean: Floats  # of pass 1's efficiency, given the catches
    logit_variance: Floats


class Passes:
    """
    >>> one = Passes([[8]]).integrate(Expected.of(9.217, 4.093, 18.61, 0.62))
    >>> np.exp(one.log_likelihood).round(4)  # the chance of catching 8 in the worked example
    array([0.0314])
    """

    def __init__(self, catches: ArrayLike) -> None:
        table = catch_table(catches)
        first = table.counts[:, 0]
        rest = table.total - first
        self._data = np.stack([first, rest, table.escapes - rest, table.passes - 1])
        self._constant = -gammaln(np.nan_to_num(table.counts) + 1).sum(axis=1)

    def integrate(self, expected: Expected) -> Integral:
        starts = range(0, len(self._constant), BLOCK)
        blocks = [slice(start, start + BLOCK) for start in starts]
        parts = zip(*(_integrate(self._data[:, b], expected[b]) for b in blocks), strict=True)
        likelihood, *others = map(np.concatenate, parts)
        return Integral(likelihood + self._constant, *others)


def _peak(data: Floats, e: Expected) -> tuple[Floats, Floats]:
    """The integrand's mode and width."""
    first, rest, escapes, more = data
    size = first + rest + e.shape
    x = np.log((e.alpha + 0.5 * first) / (e.beta + 0.5 * (rest + first * e.beta / e.alpha)))
    for _ in range(40):
        p1, p = expit(x), expit(x + e.later)
        missed, rate = (1 - p1) * (1 - p) ** more, p1 + more * p
        v1, v, seen = p1 * (1 - p1), p * (1 - p), e.shape / e.mean + 1 - missed
        pull = missed * rate / seen
        slope = (e.alpha + first) * (1 - p1) - (e.beta + rest) * p1 + rest * (1 - p) - escapes * p
        bend = (e.alpha + e.beta + first + rest) * v1 + (rest + escapes) * v
        bend += size * (missed * (v1 + more * v - rate**2) / seen - pull**2)
        bend = np.maximum(bend, 0.25 * (e.alpha + e.beta) * v1 + 1e-3)
        step = np.clip((slope - size * pull) / bend, -1, 1)
        x = np.clip(x + step, -30, 30)
        if np.abs(step).max() < 1e-4:
            break
    return x, bend**-0.5


def _integrate(data: Floats, e: Expected) -> tuple[Floats, Floats, Floats, Floats]:
    centre, width = _peak(data, e)
    first, rest, escapes, more = data
    a, b, k, total = e.alpha, e.beta, e.shape, first + rest
    x = centre + width * NODES[:, None]
    log_p1 = -np.logaddexp(0, -x)
    log_p = -np.logaddexp(0, -x - e.later) if e.later.any() else log_p1
    log_q1, log_q = log_p1 - x, log_p - x - e.later
    seen = -np.expm1(log_q1 + more * log_q)
    spread = k + e.mean * seen
    log_spread = np.log(spread)
    height = (a + first) * log_p1 + (b + rest) * log_q1 + rest * log_p + escapes * log_q
    height += LOG_WEIGHTS[:, None] - (total + k) * log_spread
    top = height.max(axis=0)
    weight = np.exp(height - top)
    area = weight.sum(axis=0)
    weight /= area

    def average(values: Floats) -> Floats:
        return np.einsum("ij,ij->j", weight, values)

    likelihood = top + np.log(area * width) - betaln(a, b) + total * np.log(e.mean)
    likelihood += gammaln(total + k) - gammaln(k) + k * np.log(k)
    by_a = average(log_p1) - digamma(a) + digamma(a + b)
    by_b = average(log_q1) - digamma(b) + digamma(a + b)
    p, inverse = np.exp(log_p), average(1 / spread)
    lost = (total + k) * e.mean * more * average((1 - seen) * p / spread)
    by_k = digamma(total + k) - digamma(k) + np.log(k) + 1 - average(log_spread)
    scores = [
        a * b / (a + b) * (by_a - by_b),
        a * by_a + b * by_b,
        rest - (rest + escapes) * average(p) - lost,
        total - (total + k) * (1 - k * inverse),
        k * (by_k - (total + k) * inverse),
    ]
    mean = average(x)
    return likelihood, np.column_stack(scores), mean, average((x - mean) ** 2)
