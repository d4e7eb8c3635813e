"""Estimates with a closed form. Equation numbers are those of Bohlin and others (1989)."""

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.catches import CatchTable, Floats, catch_table
from estimation.methods.removal.precision import RemovalEstimate, settled, with_errors

quietly = np.errstate(divide="ignore", invalid="ignore")


def _with_sebers_errors(table: CatchTable, estimate: Floats, p: Floats) -> RemovalEstimate:
    first, second = table.counts[:, :2].T
    se = first * second * np.sqrt(table.total) / (first - second) ** 2
    p_se = np.sqrt(second * table.total / first**3)
    return settled(table, np.where(first > second, estimate, np.inf), se, p, p_se)


@quietly
def seber_two_pass(catches: ArrayLike) -> RemovalEstimate:
    """Seber and Le Cren's N = c₁²/(c₁ − c₂) and p = 1 − c₂/c₁: eqs 13 to 16.

    >>> fit = seber_two_pass([[79, 28]])
    >>> fit.estimate.round(), fit.se.round(1)
    (array([122.]), array([8.8]))
    """
    table = catch_table(catches, min_passes=2, max_passes=2)
    first, second = table.counts[:, :2].T
    return _with_sebers_errors(table, first**2 / (first - second), 1 - second / first)


@quietly
def seber_corrected(catches: ArrayLike) -> RemovalEstimate:
    """Seber's estimate less its bias, q(1 + q)/p³. Bohlin misprints this with 1 − q.

    >>> seber_corrected([[100, 50]]).estimate
    array([194.])
    """
    table = catch_table(catches, min_passes=2, max_passes=2)
    first, second = table.counts[:, :2].T
    q = second / first
    return _with_sebers_errors(table, first / (1 - q) - q * (1 + q) / (1 - q) ** 3, 1 - q)


@quietly
def robson_regier(catches: ArrayLike) -> RemovalEstimate:
    """N = (c₁² − c₂)/(c₁ − c₂) and p = 1 − c₂/(c₁ + 1), with Seber's variances.

    >>> robson_regier([[100, 50]]).estimate
    array([199.])
    """
    table = catch_table(catches, min_passes=2, max_passes=2)
    first, second = table.counts[:, :2].T
    estimate = (first**2 - second) / (first - second)
    return _with_sebers_errors(table, estimate, 1 - second / (first + 1))


@quietly
def three_pass(catches: ArrayLike) -> RemovalEstimate:
    """Junge and Libosvárský's solution of Zippin's equations for three passes: eqs 11 and 12.

    >>> fit = three_pass([[244, 86, 43]])
    >>> fit.estimate.round(1), fit.capture_probability.round(3)
    (array([398.4]), array([0.6]))
    """
    table = catch_table(catches, min_passes=3, max_passes=3)
    a, t = table.weighted_total, table.total
    root = np.sqrt(t**2 + 6 * a * t - 3 * a**2)
    estimate = (6 * a**2 - 3 * a * t - t**2 + t * root) / (18 * (a - t))
    return with_errors(table, np.where(a > t, estimate, np.inf), (3 * a - t - root) / (2 * a))


@quietly
def bohlin(catches: ArrayLike) -> RemovalEstimate:
    """Bohlin's field formula: q = (T − c₁)/(T − c_k), and N = T/(1 − qᵏ). Eqs 10 and 7.

    >>> fit = bohlin([[244, 86, 43]])
    >>> fit.estimate.round(1), fit.capture_probability.round(3)
    (array([396.7]), array([0.609]))
    """
    table = catch_table(catches, min_passes=2)
    first = table.counts[:, 0]
    last = table.counts[np.arange(len(first)), table.passes.astype(int) - 1]
    p = np.where(first > last, (first - last) / (table.total - last), 0)
    estimate = table.total / -np.expm1(table.passes * np.log1p(-p))
    return with_errors(table, np.where(first > last, estimate, np.inf), p)
