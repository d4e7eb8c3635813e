"""Population estimates for a closed site from the share of marked fish in later samples.

`marked` is the marks at large before a sample, `caught` the sample, and `recaptured` its marked
fish. Each is a number for each survey or, for a series, surveys × samples padded with NaN.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaincinv, softmax, stdtrit

from estimation.methods.catches import Floats, Rows, per_survey, whole_numbers
from estimation.methods.distribution import LogRising, PopulationDistribution, log_rising_far
from estimation.methods.results import TAIL, Abundance, Interval, Z, floored
from estimation.methods.search import first_true

FEW_RECAPTURES = 50

quietly = np.errstate(divide="ignore", invalid="ignore")


@dataclass(frozen=True)
class MarkRecaptureEstimate(Abundance):
    interval: list[str]  # hypergeometric, binomial, poisson, score or regression


@dataclass(frozen=True)
class Samples:
    """Surveys × samples, padded with zeros."""

    marked: Floats
    caught: Floats
    recaptured: Floats

    @property
    def seen(self) -> Floats:
        """Fish known to be different: the most marks at large plus unmarked fish in a sample."""
        return (self.marked + self.caught - self.recaptured).max(axis=1)

    def only_sample(self) -> tuple[Floats, Floats, Floats]:
        """The one recapture sample, which the marking sample may come before."""
        if self.marked[:, :-1].any():
            raise ValueError("this method takes one recapture sample, not a series")
        return self.marked[:, -1], self.caught[:, -1], self.recaptured[:, -1]


def samples_of(marked: ArrayLike, caught: ArrayLike, recaptured: ArrayLike) -> Samples:
    given = {"marked": marked, "caught": caught, "recaptured": recaptured}
    arrays = [whole_numbers(name, values) for name, values in given.items()]
    if len({array.shape for array in arrays}) > 1 or arrays[0].ndim > 2:
        raise ValueError("marked, caught and recaptured must have the same shape")
    stacked = np.stack([array if array.ndim == 2 else array[:, None] for array in arrays])
    blank = np.isnan(stacked)
    if np.any(blank != blank[0]) or blank[:, :, 0].any() or np.any(np.diff(1 * blank[0]) < 0):
        raise ValueError("a sample has a blank in marked, caught or recaptured")
    samples = Samples(*np.nan_to_num(stacked))
    if np.any(samples.recaptured > np.minimum(samples.marked, samples.caught)):
        raise ValueError("recaptured cannot be more than marked, or than caught")
    return samples


def _result(
    samples: Samples, estimate: Floats, se: Floats, limits: Interval, kinds: ArrayLike
) -> MarkRecaptureEstimate:
    # With no marks, or no later catch, nothing could have been recaptured.
    blind = (samples.marked * samples.caught).sum(axis=1) == 0
    estimate = np.where(blind, np.where(samples.seen > 0, np.inf, 0), estimate)
    limits = Interval(np.where(blind, 0, limits.lower), np.where(blind, np.inf, limits.upper))
    return MarkRecaptureEstimate(
        **vars(floored(samples.seen, estimate, np.where(blind, np.nan, se), limits)),
        interval=np.broadcast_to(kinds, estimate.shape).tolist(),
    )


@quietly
def petersen(marked: ArrayLike, caught: ArrayLike, recaptured: ArrayLike) -> MarkRecaptureEstimate:
    """N = mc/r, with the variance of Bohlin and others' (1989) eq. 2, and exact limits.

    >>> fit = petersen(66, 54, 32)
    >>> fit.estimate.round(1), fit.se.round(2)
    (array([111.4]), array([9.06]))
    """
    samples = samples_of(marked, caught, recaptured)
    m, c, r = samples.only_sample()
    n = m * c / r
    variance = n**2 * (n - m) * (n - c) / (m * c * np.maximum(n - 1, 1e-9))
    return _result(samples, n, np.sqrt(variance), _hypergeometric(samples), "hypergeometric")


def chapman(marked: ArrayLike, caught: ArrayLike, recaptured: ArrayLike) -> MarkRecaptureEstimate:
    """Chapman's (1951) N = (m+1)(c+1)/(r+1) − 1, with Seber's variance, and exact limits.

    >>> chapman(15, 63, 7).estimate
    array([127.])
    """
    samples = samples_of(marked, caught, recaptured)
    m, c, r = samples.only_sample()
    variance = (m + 1) * (c + 1) * (m - r) * (c - r) / ((r + 1) ** 2 * (r + 2))
    n = (m + 1) * (c + 1) / (r + 1) - 1
    return _result(samples, n, np.sqrt(variance), _hypergeometric(samples), "hypergeometric")


@quietly
def bailey(marked: ArrayLike, caught: ArrayLike, recaptured: ArrayLike) -> MarkRecaptureEstimate:
    """Bailey's (1951) N = m(c+1)/(r+1), for sampling with replacement, and exact limits.

    >>> bailey(15, 63, 7).estimate
    array([120.])
    """
    samples = samples_of(marked, caught, recaptured)
    m, c, r = samples.only_sample()
    variance = m**2 * (c + 1) * (c - r) / ((r + 1) ** 2 * (r + 2))
    share = exact_proportion(r, c)
    limits = Interval(m / share.upper, m / share.lower)
    return _result(samples, m * (c + 1) / (r + 1), np.sqrt(variance), limits, "binomial")


def exact_proportion(successes: Floats, trials: Floats) -> Interval:
    """Clopper and Pearson's 95% limits for a binomial proportion."""
    failures = trials - successes
    return Interval(
        np.where(successes > 0, betaincinv(successes, failures + 1, TAIL), 0),
        np.where(failures > 0, betaincinv(successes + 1, failures, 1 - TAIL), 1),
    )


def _hypergeometric(samples: Samples) -> Interval:
    """Every N under which r is in neither 2.5% tail."""
    m, c, r = samples.only_sample()

    def tails(n: Floats, rows: Rows) -> Floats:
        cases = zip(n, m[rows], c[rows], r[rows], strict=True)
        return np.array([_tails(*case) for case in cases]).reshape(-1, 2)

    lower = first_true(lambda n, rows: tails(n, rows)[:, 0] > TAIL, samples.seen)
    upper = first_true(lambda n, rows: (tails(n, rows)[:, 1] <= TAIL) | (r[rows] == 0), lower) - 1
    return Interval(lower, np.where((r > 0) & (upper >= lower), upper, np.inf))


def _tails(n: float, m: float, c: float, r: float) -> tuple[float, float]:
    """P(R ≤ r) and P(R ≥ r), by ratios of terms, which stay accurate for any n.

    Only terms near r are summed. If the mass is elsewhere, the tails are 0 and 1 either way.
    """
    reach = int(12 * r**0.5) + 40
    k = np.arange(max(0, m + c - n, r - reach), min(m, c, r + reach) + 1)
    steps = np.log((m - k[:-1]) * (c - k[:-1]) / (k[1:] * (n - m - c + k[1:])))
    mass = softmax(np.concatenate([[0], steps.cumsum()]))
    return mass[k <= r].sum(), mass[k >= r].sum()


def _series_limits(samples: Samples) -> tuple[Interval, np.ndarray]:
    """Limits from the total of recaptures, whose mean is Σmc/N, and the name of each.

    A few are taken as Poisson, exactly. Many are normal, with the hypergeometric variance.
    """
    m, c = samples.marked, samples.caught
    pairs, r = (m * c).sum(axis=1), samples.recaptured.sum(axis=1)
    few = r < FEW_RECAPTURES

    def too_far(sign: int, n: Floats, rows: Rows) -> np.ndarray:
        size = n[:, None]
        spread = (m[rows] * c[rows] * (size - m[rows]) * (size - c[rows])).sum(axis=1)
        return sign * (pairs[rows] / n - r[rows]) - 0.5 > Z * np.sqrt(spread / (n - 1)) / n

    lower = first_true(lambda n, rows: few[rows] | ~too_far(1, n, rows), samples.seen)
    upper = first_true(lambda n, rows: few[rows] | too_far(-1, n, rows), lower) - 1
    limits = Interval(
        np.where(few, pairs / gammaincinv(r + 1, 1 - TAIL), lower),
        np.where(few, pairs / np.where(r > 0, gammaincinv(r, TAIL), 0), upper),
    )
    return limits, np.where(few, "poisson", "score")


@quietly
def _schnabel(samples: Samples, extra: int) -> MarkRecaptureEstimate:
    r = samples.recaptured.sum(axis=1) + extra
    n = (samples.marked * samples.caught).sum(axis=1) / r
    return _result(samples, n, n / np.sqrt(r), *_series_limits(samples))


def schnabel(marked: ArrayLike, caught: ArrayLike, recaptured: ArrayLike) -> MarkRecaptureEstimate:
    """Schnabel's (1938) N = Σmc/Σr, with the SE of a Poisson Σr. Under 50, its limits are exact.

    >>> schnabel([[0, 13, 31]], [[13, 18, 35]], [[0, 0, 5]]).estimate
    array([263.8])
    """
    return _schnabel(samples_of(marked, caught, recaptured), 0)


def schnabel_chapman(
    marked: ArrayLike, caught: ArrayLike, recaptured: ArrayLike
) -> MarkRecaptureEstimate:
    """Chapman's less biased form of Schnabel's estimate, N = Σmc/(Σr + 1).

    >>> schnabel_chapman([[0, 13, 31]], [[13, 18, 35]], [[0, 0, 5]]).estimate.round(1)
    array([219.8])
    """
    return _schnabel(samples_of(marked, caught, recaptured), 1)


@quietly
def schumacher_eschmeyer(
    marked: ArrayLike, caught: ArrayLike, recaptured: ArrayLike
) -> MarkRecaptureEstimate:
    """N = Σcm²/Σrm: one over the slope of r/c on m, through the origin and weighted by c.

    With 50 recaptures or more the limits are the regression's, unless it is tighter than
    binomial chance allows. Otherwise they are Schnabel's.

    >>> schumacher_eschmeyer([[0, 13, 31]], [[13, 18, 35]], [[0, 0, 5]]).estimate.round(1)
    array([236.6])
    """
    samples = samples_of(marked, caught, recaptured)
    m, c, r = samples.marked, samples.caught, samples.recaptured
    weight = (c * m**2).sum(axis=1)
    slope = (r * m).sum(axis=1) / weight
    freedom = (m * c > 0).sum(axis=1) - 1
    residuals = np.nansum((r - slope[:, None] * m * c) ** 2 / c, axis=1)
    slope_se = np.where(freedom > 0, np.sqrt(residuals / freedom / weight), np.nan)
    reach = stdtrit(freedom, 1 - TAIL) * slope_se
    by_chance = np.sqrt(np.nansum(r * (1 - r / c) * m**2, axis=1)) / weight
    regressed = (r.sum(axis=1) >= FEW_RECAPTURES) & (reach > 2 * by_chance)
    exact, kinds = _series_limits(samples)
    limits = Interval(
        np.where(regressed, 1 / (slope + reach), exact.lower),
        np.where(regressed, 1 / np.maximum(slope - reach, 0), exact.upper),
    )
    kinds = np.where(regressed, "regression", kinds)
    return _result(samples, 1 / slope, slope_se / slope**2, limits, kinds)


class MarkRecapturePosterior(PopulationDistribution):
    """P(N | samples) ∝ Π C(N−m, c−r)/C(N, c) · NB(N; mean, shape).

    Each sample is hypergeometric, and the prior is the one that grades removal surveys.

    >>> MarkRecapturePosterior(66, 54, 32, mean=100, shape=0.62).interval()
    Interval(lower=array([98.]), upper=array([137.]))
    """

    def __init__(
        self,
        marked: ArrayLike,
        caught: ArrayLike,
        recaptured: ArrayLike,
        *,
        mean: ArrayLike,
        shape: ArrayLike,
    ) -> None:
        self._samples = samples_of(marked, caught, recaptured)
        seen = self._samples.seen
        mean, self._shape = per_survey(mean, len(seen)), per_survey(shape, len(seen))
        if not np.all((mean > 0) & (mean < np.inf) & (self._shape > 0)):
            raise ValueError("mean must be positive and finite, and shape positive")
        self._log_odds = -np.log1p(self._shape / mean)
        super().__init__(seen)

    def _log_mass(
        self, missed: Floats, rows: Rows, log_rising: LogRising = log_rising_far
    ) -> Floats:
        above = self.total[rows, None] + missed + 1
        mass = log_rising(above, self._shape[rows, None] - 1) + missed * self._log_odds[rows, None]
        columns = (values[rows].T[:, :, None] for values in vars(self._samples).values())
        for m, c, r in zip(*columns, strict=True):
            mass += log_rising(above - m - c + r, c - r) - log_rising(above - c, c)
        return mass
