"""Where a population stands among sites of the same habitat."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from estimation.methods.catches import Floats, per_survey
from estimation.methods.distribution import PopulationDistribution


def fifths_of_expected(
    posterior: PopulationDistribution, *, mean: ArrayLike, shape: ArrayLike
) -> Floats:
    """The chance of being in each fifth of a negative binomial, from the top fifth down.

    Sites that tie share the fifths that they span. So where half of such sites hold no fish, an
    empty one is not put below the other empty ones:

    >>> from estimation.methods.posterior import Posterior
    >>> empty = Posterior([[0] * 20], alpha=90, beta=10, mean=1, shape=1)
    >>> fifths_of_expected(empty, mean=1, shape=1)
    array([[0. , 0. , 0.2, 0.4, 0.4]])
    """
    k = per_survey(shape, len(posterior.total))
    chance = k / (k + np.clip(per_survey(mean, len(k)), 1e-9, 1e9))
    levels = np.array([[0.8], [0.6], [0.4], [0.2]])
    edges = stats.nbinom.ppf(levels, k, chance)
    under = stats.nbinom.cdf(edges - 1, k, chance)
    shares = np.clip((levels - under) / stats.nbinom.pmf(edges, k, chance), 0, 1)
    at_most = [
        (1 - share) * posterior.cdf(edge - 1) + share * posterior.cdf(edge)
        for edge, share in zip(edges, shares, strict=True)
    ]
    # Rounded, so that fifths which tie do so exactly.
    return np.maximum(-np.diff(np.column_stack(at_most), prepend=1, append=0), 0).round(9) + 0.0
