"""The shapes of results. Infinity is "no finite value", and NaN a value that is not defined."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from estimation.methods.catches import Floats

Flags = NDArray[np.bool_]

TAIL = 0.025  # outside each 95% limit
Z = float(ndtri(1 - TAIL))


@dataclass(frozen=True)
class Interval:
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Abundance:
    """Neither the estimate nor a limit is below `seen`, the number of different fish caught."""

    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    seen: Floats
    raised: Flags  # the formula gave fewer than were seen


def floored(seen: Floats, estimate: Floats, se: Floats, limits: Interval) -> Abundance:
    """Hold a formula's values to the fish seen. Limits wholly below them are no limits."""
    return Abundance(
        estimate=np.maximum(estimate, seen),
        se=np.where(np.isinf(estimate), np.inf, se),
        lower=np.fmax(limits.lower, seen),
        upper=np.where(limits.upper >= seen, limits.upper, np.inf),
        seen=seen,
        raised=estimate < seen * (1 - 1e-12),
    )


def fieller_interval(a: Floats, b: Floats, c: Floats, least: Floats) -> Interval:
    """The span of every N ≥ `least` with aN² + bN + c ≤ 0, which is how a ratio is bounded.

    Unless a is positive the ratio's divisor could be zero, and there is no upper limit.

    >>> fieller_interval(*np.array([[1.0, -1], [-30, 30], [200, -200], [0, 15]]))
    Interval(lower=array([10., 20.]), upper=array([20., inf]))
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        root = np.sqrt(b * b - 4 * a * c)
        first, second = (-b - root) / (2 * a), (-b + root) / (2 * a)
    starts_inside = (a * least + b) * least + c <= 0
    lower = np.where(starts_inside | ~np.isfinite(first), least, np.maximum(first, least))
    return Interval(lower, np.where(a > 0, second, np.inf))
