"""Estimates, limits and a test from the likelihood of the catches."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from estimation.methods.catches import CatchTable, Floats, catch_table
from estimation.methods.removal.goodness import GoodnessOfFit
from estimation.methods.removal.precision import RemovalEstimate, settled, with_errors
from estimation.methods.removal.profile import Profile
from estimation.methods.results import Interval


def _each(table: CatchTable, read: Callable[[Profile], Any], differs: bool = False) -> Floats:
    @cache
    def value(*counts: int) -> Any:
        return read(Profile(counts, first_pass_differs=differs))

    rows = zip(table.counts.tolist(), table.passes.tolist(), strict=True)
    return np.array([value(*map(int, row[: int(k)])) for row, k in rows], dtype=float)


def maximum_likelihood(catches: ArrayLike) -> RemovalEstimate:
    """The whole N that maximises l(N) = ln N!/(N−T)! + T ln p + (kN−X−T) ln q, p = T/(kN−X).

    This is the estimate of Platts and others (1983). It is finite when 2X > (k−1)T − k.

    >>> maximum_likelihood([[124, 61, 35, 14], [1, 4, 9, None]]).estimate
    array([249.,  inf])
    """
    table = catch_table(catches, min_passes=2)
    return with_errors(table, _each(table, lambda profile: profile.whole_peak))


def moran(catches: ArrayLike) -> RemovalEstimate:
    """Moran's (1951) estimate: the real N that maximises the same l(N).

    >>> moran([[91, 64, 45]]).estimate.round(2)
    array([300.46])
    """
    table = catch_table(catches, min_passes=2)
    return with_errors(table, _each(table, lambda profile: profile.peak))


def schnute(catches: ArrayLike) -> RemovalEstimate:
    """Schnute's (1983) estimate, in which pass 1 has its own p₁ = c₁/N.

    The capture probability and standard errors are those of the later passes, or of
    pass 1 if they caught nothing.

    >>> schnute([[38, 35, 14, 8]]).estimate.round(2)
    array([99.51])
    """
    table = catch_table(catches, min_passes=3)
    estimate = _each(table, lambda profile: profile.peak, differs=True)
    later = with_errors(catch_table(table.counts[:, 1:]), estimate - table.counts[:, 0])
    only_first = later.estimate == 0
    return settled(
        table,
        estimate,
        np.where(only_first, 0, later.se),
        np.where(only_first, 1, later.capture_probability),
        np.where(only_first, 0, later.capture_probability_se),
    )


def profile_interval(catches: ArrayLike, *, first_pass_differs: bool = False) -> Interval:
    """Moran's, or Schnute's, 95% limits: every N whose l(N) is within 1.92 of the best.

    >>> profile_interval([[49, 51]]).upper
    array([inf])
    """
    table = catch_table(catches, min_passes=2 + first_pass_differs)
    return Interval(*_each(table, Profile.limits, first_pass_differs).reshape(-1, 2).T)


def first_pass_test(catches: ArrayLike) -> GoodnessOfFit:
    """Schnute's test that pass 1 differs: twice the gain in l, on one degree of freedom.

    >>> first_pass_test([[200, 100, 50, 25], [100, 200, 50, 12]]).p_value < 0.05
    array([False,  True])
    """
    table = catch_table(catches, min_passes=3)
    same, own = (_each(table, lambda p: p.height(p.peak), differs) for differs in (False, True))
    statistic = np.maximum(2 * (own - same), 0)
    return GoodnessOfFit(statistic, np.ones_like(statistic), chdtrc(1, statistic))
