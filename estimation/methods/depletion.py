"""Population estimates from the fall in catch per unit of effort as fish are removed.

Catches and efforts are surveys × samples, with NaN or None after a survey's last sample.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from estimation.methods.catches import Floats, whole_numbers
from estimation.methods.regression import Line, fit_line
from estimation.methods.results import TAIL, Abundance, Interval, Z, fieller_interval, floored

ANGLES = np.linspace(0, 2 * np.pi, 721)  # round the ellipse of plausible lines


@dataclass(frozen=True)
class DepletionEstimate(Abundance):
    """Where catch per effort did not fall, the estimate is infinite and catchability 0."""

    catchability: Floats
    catchability_se: Floats
    line: Line


def _samples(catches: ArrayLike, efforts: ArrayLike) -> tuple[Floats, Floats]:
    counts = np.atleast_2d(whole_numbers("catches", catches))
    effort = np.atleast_2d(np.asarray(efforts, dtype=float))
    taken = ~np.isnan(counts)
    if effort.shape != counts.shape or np.any(taken != ((effort > 0) & (effort < np.inf))):
        raise ValueError("efforts must have a number above 0 for each catch, and no others")
    if np.any(taken[:, 1:] & ~taken[:, :-1]) or np.any(taken.sum(axis=1) < 2):
        raise ValueError("catches needs at least 2 samples, with no blank between them")
    return counts, effort


def _before(values: Floats, ricker: bool) -> Floats:
    return np.cumsum(values, axis=1) - values / (2 if ricker else 1)


def _reach(line: Line, sampling_variance: Floats) -> Floats:
    """t × the residual SD, but no less than chance alone would give.

    A few points can lie on a line by luck, which must not read as certainty.
    """
    t = stdtrit(np.maximum(line.points - 2, 1), 1 - TAIL)
    by_chance = Z * np.sqrt(np.nansum(sampling_variance, axis=1) / line.points)
    return np.fmax(t * np.sqrt(line.residual_variance), by_chance)


def _result(
    counts: Floats, line: Line, estimate: Floats, se: Floats, limits: Interval
) -> DepletionEstimate:
    total, falls = np.nansum(counts, axis=1), line.slope < 0
    estimate = np.where(falls, estimate, np.where(total > 0, np.inf, 0))
    limits = Interval(np.where(falls, limits.lower, total), np.where(falls, limits.upper, np.inf))
    return DepletionEstimate(
        **vars(floored(total, estimate, se, limits)),
        catchability=np.where(falls, -line.slope, 0),
        catchability_se=np.sqrt(line.residual_variance / line.spread_x),
        line=line,
    )


@np.errstate(divide="ignore", invalid="ignore")
def leslie(catches: ArrayLike, efforts: ArrayLike, *, ricker: bool = False) -> DepletionEstimate:
    """Leslie's line C/f = q(N − K), where K is the catch so far.

    Ricker's adjustment adds half of each sample's own catch to K. The limits are Fieller's,
    which have no upper end unless the fall is significant.

    >>> fit = leslie([[100, 180, 72]], [[1, 2, 1]])
    >>> fit.estimate.round(), fit.catchability.round(3)
    (array([1000.]), array([0.1]))
    """
    counts, effort = _samples(catches, efforts)
    line = fit_line(_before(counts, ricker), counts / effort)
    q = -line.slope
    estimate = line.intercept / q
    leverage = 1 / line.points + (estimate - line.mean_x) ** 2 / line.spread_x
    se = np.sqrt(line.residual_variance * leverage) / q
    # N is plausible while the line's own 95% band includes zero there.
    band = _reach(line, np.maximum(counts, 1) / effort**2) ** 2
    limits = fieller_interval(
        q**2 - band / line.spread_x,
        2 * (band * line.mean_x / line.spread_x - line.intercept * q),
        line.intercept**2 - band * (1 / line.points + line.mean_x**2 / line.spread_x),
        np.nansum(counts, axis=1),
    )
    return _result(counts, line, estimate, se, limits)


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def delury(catches: ArrayLike, efforts: ArrayLike, *, ricker: bool = False) -> DepletionEstimate:
    """DeLury's line ln(C/f) = ln(qN) − qE, where E is the effort so far.

    Ricker's adjustment adds half of each sample's own effort to E. A catch of zero has no
    logarithm, so it leaves no finite estimate. The limits are the extremes of N over all the
    lines that fit nearly as well, and have no upper end unless the fall is significant.

    >>> delury([[400, 200, 100]], [[1, 1, 1]]).catchability.round(3)  # ln 2
    array([0.693])
    """
    counts, effort = _samples(catches, efforts)
    has_zero = (counts == 0).any(axis=1, keepdims=True)
    line = fit_line(_before(effort, ricker), np.where(has_zero, np.nan, np.log(counts / effort)))
    q = -line.slope
    estimate = np.exp(line.intercept) / q
    leverage = 1 / line.points + (line.mean_x - 1 / q) ** 2 / line.spread_x
    reach = _reach(line, 1 / counts)[:, None]
    slopes = q[:, None] + reach * np.cos(ANGLES) / np.sqrt(line.spread_x)[:, None]
    levels = reach * np.sin(ANGLES) / np.sqrt(line.points)[:, None]
    starts = line.intercept[:, None] + levels + (slopes - q[:, None]) * line.mean_x[:, None]
    # The line takes each sample to be a small share of the stock. The limits must not.
    taken = slopes * np.nanmean(effort, axis=1)[:, None]
    bias = -np.expm1(-taken) / taken * np.exp(ricker * taken / 2)
    unbiased = np.where(slopes > 0, np.exp(starts) / (slopes * bias), np.inf)
    plausible = np.column_stack([unbiased, estimate])
    limits = Interval(np.fmin.reduce(plausible, axis=1), plausible.max(axis=1))
    se = estimate * np.sqrt(line.residual_variance * leverage)
    return _result(counts, line, estimate, se, limits)
