"""Survival between the releases of two marked batches."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.catches import Floats, whole_numbers
from estimation.methods.mark_recapture import exact_proportion
from estimation.methods.results import Flags


@dataclass(frozen=True)
class Survival:
    """With no recaptures from the second batch, the estimate and SE are NaN."""

    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    capped: Flags  # the formula gave more than 1


@np.errstate(divide="ignore", invalid="ignore")
def two_batch_survival(marked: ArrayLike, recaptured: ArrayLike) -> Survival:
    """S = (r₁/m₁)/(r₂/m₂). Each argument has a row (first batch, second batch) for each study.

    V = S²(1/r₁ + 1/r₂ − 1/m₁ − 1/m₂). The limits are the exact binomial ones for the first
    batch's share of the recaptures. Nothing is above 1, or below the share seen alive.

    >>> two_batch_survival([[300, 75]], [[35, 12]]).estimate.round(2)
    array([0.73])
    """
    m1, m2 = np.atleast_2d(whole_numbers("marked", marked, 1)).T
    r1, r2 = np.atleast_2d(whole_numbers("recaptured", recaptured)).T
    if not np.all((r1 <= m1) & (r2 <= m2)):
        raise ValueError("recaptured cannot be blank, or more than marked")
    ratio = np.where(r2 > 0, r1 * m2 / (r2 * m1), np.nan)
    share = exact_proportion(r1, r1 + r2)
    lower, upper = (np.clip(s / (1 - s) * m2 / m1, r1 / m1, 1) for s in (share.lower, share.upper))
    se = ratio * np.sqrt((1 / r1 - 1 / m1) + (1 / r2 - 1 / m2))
    return Survival(np.minimum(ratio, 1), se, lower, upper, ratio > 1)
