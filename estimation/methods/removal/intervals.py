"""95% limits for removal estimates. The profile interval is with the likelihood."""

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.catches import catch_table, per_survey
from estimation.methods.posterior import Posterior
from estimation.methods.removal.precision import RemovalEstimate
from estimation.methods.results import Interval, Z

BATCH = 2_000  # a posterior takes about 20 kB a survey


def default_interval(catches: ArrayLike, *, first_pass_differs: bool = False) -> Interval:
    """Equal-tailed limits from P(N) ∝ N!/(N−T)! · B(1+T, 1+kN−X−T)/N.

    With no fish caught the catches say nothing about efficiency, so there is no upper limit.
    If pass 1 differs, its catch is added to the limits from the later passes.

    >>> default_interval([[38, 26, 12], [5, 0, 0], [0, 0, 0]])
    Interval(lower=array([81.,  5.,  0.]), upper=array([154.,   7.,  inf]))
    """
    table = catch_table(catches, min_passes=2 + first_pass_differs)
    if first_pass_differs:
        later = default_interval(table.counts[:, 1:])
        return Interval(later.lower + table.counts[:, 0], later.upper + table.counts[:, 0])
    lower, upper = np.zeros_like(table.total), np.full_like(table.total, np.inf)
    caught = np.flatnonzero(table.total)
    for rows in np.split(caught, range(BATCH, len(caught), BATCH)):
        limits = Posterior(table.counts[rows], alpha=1, beta=1, mean=np.inf, shape=0).interval()
        lower[rows], upper[rows] = limits.lower, limits.upper
    return Interval(lower, upper)


def normal_interval(catches: ArrayLike, fit: RemovalEstimate) -> Interval:
    """The estimate ± 1.96 SE, and never below the catch. It is too narrow for small catches.

    >>> from estimation.methods.removal import seber_two_pass
    >>> normal_interval([[79, 28]], seber_two_pass([[79, 28]])).upper.round()
    array([140.])
    """
    total, known = catch_table(catches).total, np.isfinite(fit.se)
    reach = Z * np.where(known, fit.se, 0)
    return Interval(
        np.where(known, np.maximum(fit.estimate - reach, total), total),
        np.where(known, fit.estimate + reach, np.inf),
    )


def known_catchability_interval(
    catches: ArrayLike, capture_probability: ArrayLike, se: ArrayLike
) -> Interval:
    """Equal-tailed limits when p is the beta variable with this mean and SE, and N is flat.

    A p too uncertain to rule out zero leaves no upper limit.

    >>> known_catchability_interval([[0]], 0.5, 0).upper  # ½⁶ is the first power under 2.5%
    array([5.])
    """
    table = catch_table(catches)
    p, p_se = (per_survey(v, len(table.total)) for v in (capture_probability, se))
    p = np.minimum(p, 1 - 1e-6)
    size = np.minimum(p * (1 - p) / np.maximum(p_se, 1e-9) ** 2 - 1, 1e6)
    lower, upper = table.total.copy(), np.full_like(p, np.inf)
    rows = p * size >= 1.5
    alpha, beta = (p * size)[rows], ((1 - p) * size)[rows]
    limits = Posterior(table.counts[rows], alpha=alpha, beta=beta, mean=np.inf, shape=1).interval()
    lower[rows], upper[rows] = limits.lower, limits.upper
    return Interval(lower, upper)
