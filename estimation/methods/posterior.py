"""The probability of each population size, given the catches of any number of passes."""

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.catches import Floats, Rows, catch_table, per_survey
from estimation.methods.distribution import LogRising, PopulationDistribution, log_rising_far


class Posterior(PopulationDistribution):
    """P(N | catches) ∝ N!/(N−T)! · B(α+T, β+kN−X−T) · NB(N; mean, shape), for N ≥ T.

    Efficiency is Beta(α, β) and abundance negative binomial. With one pass this is
    Appendix H of Wyatt and Lacey (1999). An infinite mean gives the prior Γ(N+shape)/N!,
    which is 1/N when the shape is 0.

    >>> posterior = Posterior([[8]], alpha=9.217, beta=4.093, mean=18.61, shape=0.62)
    >>> posterior.cdf(11).round(3), posterior.interval()
    (array([0.533]), Interval(lower=array([8.]), upper=array([22.])))
    """

    def __init__(
        self,
        catches: ArrayLike,
        *,
        alpha: ArrayLike,
        beta: ArrayLike,
        mean: ArrayLike,
        shape: ArrayLike,
    ) -> None:
        table = catch_table(catches)
        size = len(table.total)
        alpha, beta, mean, shape = (per_survey(v, size) for v in (alpha, beta, mean, shape))
        if not np.all((alpha > 0) & (beta > 0) & (mean > 0) & (shape >= 0)):
            raise ValueError("alpha, beta and mean must be positive, and shape not negative")
        log_odds = -np.log1p(shape / mean)
        if np.any((shape + table.total == 0) | ((log_odds == 0) & (alpha - shape < 0.5))):
            raise ValueError("these priors leave the population size unbounded")

        self._terms = np.stack(
            [
                table.total + shape - 1,
                beta + table.escapes,
                table.passes,
                alpha + table.total,
                log_odds,
            ]
        )[:, :, None]
        super().__init__(table.total)

    def _log_mass(
        self, missed: Floats, rows: Rows, log_rising: LogRising = log_rising_far
    ) -> Floats:
        abundance, failures, passes, successes, log_odds = self._terms[:, rows]
        return (
            log_rising(missed + 1, abundance)
            - log_rising(failures + passes * missed, successes)
            + missed * log_odds
        )
