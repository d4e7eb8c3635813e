"""Whether catches fell as one capture probability would have them fall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from estimation.methods.catches import Floats, catch_table, per_survey

POOR_FIT = 0.05


@dataclass(frozen=True)
class GoodnessOfFit:
    chi_square: Floats
    degrees_of_freedom: Floats
    p_value: Floats


def expected_catches(estimate: Floats, capture_probability: Floats, passes: int) -> Floats:
    """Eᵢ = N p qⁱ⁻¹, as surveys × passes. NaN where there is no finite estimate."""
    n, p = np.where(np.isinf(estimate), np.nan, estimate)[:, None], capture_probability[:, None]
    return n * p * (1 - p) ** np.arange(passes)


def goodness_of_fit(
    catches: ArrayLike, estimate: ArrayLike, capture_probability: ArrayLike, *, fitted: int = 2
) -> GoodnessOfFit:
    """Pearson's χ² against the expected catches, on k − `fitted` degrees of freedom.

    N and p are both fitted, so the default is k − 2. Bravo and others (1999) use k − 1.

    >>> goodness_of_fit([[40, 20, 15]], 80, 0.5).chi_square
    array([2.5])
    """
    table = catch_table(catches)
    n, p = (per_survey(values, len(table.total)) for values in (estimate, capture_probability))
    expected = expected_catches(n, p, table.counts.shape[1])
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = (table.counts - expected) ** 2 / expected
    chi_square = np.where(expected[:, 0] > 0, np.nansum(terms, axis=1), np.nan)
    freedom = table.passes - fitted
    p_value = np.where(freedom > 0, chdtrc(np.maximum(freedom, 1), chi_square), np.nan)
    return GoodnessOfFit(chi_square, freedom, p_value)
