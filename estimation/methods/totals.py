"""Total stock from a sample of sections: eqs 21 to 26 of Bohlin and others (1989)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from estimation.methods.results import TAIL

METHODS = ("simple", "ratio", "proportional")
USUAL_KURTOSIS = 6 * 0.8**2  # a gamma's, with the variation of their Table 3
LEAST_SKEWED_FREEDOM = 4


@dataclass(frozen=True)
class Total:
    """A variance is NaN where one section is all that shows how they differ."""

    estimate: float
    between: float  # the variance from sections' differing
    within: float  # and from each being only estimated
    freedom: float  # the degrees of freedom of `between`
    weights: np.ndarray  # of each section's fish in the estimate
    shared: float = 0  # the variance from an error that sections have in common

    @property
    def variance(self) -> float:
        return self.between + self.within + self.shared

    @property
    def se(self) -> float:
        return math.sqrt(self.variance)

    def reach(self, kurtosis: float = 0) -> float:
        """Half a 95% interval, by Student's t on Satterthwaite's degrees of freedom.

        Where a few sections hold most of the fish, their variance is less well known than that.
        """
        freedom = 1e9
        if self.between:
            skewed = 1 / (1 / self.freedom + kurtosis / 2 / (self.freedom + 1))
            own = min(self.freedom, max(skewed, LEAST_SKEWED_FREEDOM))
            freedom = min(own * (self.variance / self.between) ** 2, freedom)
        return float(stdtrit(freedom, 1 - TAIL)) * self.se

    def limits(self, kurtosis: float = USUAL_KURTOSIS) -> tuple[float, float]:
        """95%, on the log scale: a sample that misses the best sections is low and looks steady."""
        factor = math.exp(min(self.reach(kurtosis) / self.estimate, 30))
        return self.estimate / factor, self.estimate * factor


def _spread(values: np.ndarray) -> float:
    return float(values.var(ddof=1)) if len(values) > 1 else math.nan


def total_stock(
    method: str,
    estimates: ArrayLike,
    variances: ArrayLike,
    areas_m2: ArrayLike = (),
    total_sections: float = math.nan,
    total_area_m2: float = math.nan,
) -> Total:
    """One stratum. `proportional` is with replacement: a section drawn twice is given twice.

    Their example 5:

    >>> fish = [217.4, 96.5, 125.6, 122.6, 143.1, 143.9, 40.2]
    >>> total = total_stock("simple", fish, [1.76, 4.35, 0.68, 4.2, 5.19, 2.68, 2.22], (), 37)
    >>> round(total.estimate, -1), round(total.se)
    (4700.0, 674)
    """
    fish, errors, areas = (np.asarray(v, float) for v in (estimates, variances, areas_m2))
    count = len(fish)
    if method == "proportional":
        weights = total_area_m2 / areas / count
        within = float(weights**2 @ errors)
        # Eq. 26 holds both parts. It is never let fall below the one that is known.
        between = float(np.maximum(_spread(count * weights * fish) / count - within, 0))
        return Total(float(weights @ fish), between, within, count - 1, weights)
    scale = total_sections / count
    weights, departures = np.full(count, scale), fish
    if method == "ratio":
        weights = np.full(count, total_area_m2 / areas.sum())
        departures = fish - areas * fish.sum() / areas.sum()
    unfished = total_sections - count
    between = scale * unfished * _spread(departures) if unfished else 0.0
    return Total(float(weights @ fish), between, scale * float(errors.sum()), count - 1, weights)


def added(strata: Sequence[Total], shared: float = 0) -> Total:
    between = sum(total.between for total in strata)
    squares = sum(total.between**2 / total.freedom for total in strata if total.between > 0)
    return Total(
        sum(total.estimate for total in strata),
        between,
        sum(total.within for total in strata),
        between**2 / squares if squares else math.inf,
        np.concatenate([total.weights for total in strata]),
        shared,
    )


def suited_method(total_sections: int, sampled: int, areas_differ: bool) -> tuple[str, str]:
    """Bohlin and others' advice, which they take from Hankin (1984), and its reason."""
    if not areas_differ:
        return "simple", "the sections are about equal in area, or their areas are not known"
    if total_sections <= 20:
        return "simple", "there are 20 sections or fewer"
    if sampled >= 12:
        return "ratio", "the sections differ in area, and 12 or more were sampled"
    if total_sections >= 100:
        return "proportional", "there are many unequal sections, and fewer than 12 were sampled"
    return "simple", "fewer than 12 sections were sampled"
