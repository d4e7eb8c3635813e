"""Whether to fish again, from the passes so far."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods import removal
from estimation.methods.catches import Floats, catch_table
from estimation.methods.removal.goodness import POOR_FIT

# Bohlin and others' (1989) classes: the most SE ÷ N, and the factor of change that it detects.
PRECISION_CLASSES = {1: (0.05, 1.2), 2: (0.10, 1.5), 3: (0.20, 2.0)}


class Reason(StrEnum):
    """In the order that they are tried."""

    FISHED_OUT = "fished_out"
    NO_DEPLETION = "no_depletion"
    POOR_FIT = "poor_fit"
    IMPRECISE = "imprecise"
    WIDE_LIMITS = "wide_limits"
    PRECISE = "precise"


@dataclass(frozen=True)
class RiversideCheck:
    reason: list[Reason]
    enough: list[bool]
    variation: Floats  # SE ÷ N
    next_variation: Floats  # the same after one more pass, if N and p hold


def precision_class(variation: float) -> int | None:
    """The best of Bohlin's classes that a coefficient of variation reaches.

    >>> [precision_class(variation) for variation in (0.05, 0.106, 0.3)]
    [1, 3, None]
    """
    return next((rank for rank, (most, _) in PRECISION_CLASSES.items() if variation <= most), None)


def riverside_check(catches: ArrayLike, *, target_class: int = 2) -> RiversideCheck:
    """Enough means that the catches fell, fit the model, and reach the precision class.

    Two rules are ours. The SE of a small catch is too small, so the upper 95% limit must also
    be within the class's factor of the estimate. And it is enough when the last two passes
    add no more than 1% of the catch, since more would change nothing.

    >>> riverside_check([[244, 86, 43], [38, 26, 12]]).enough
    [True, False]
    """
    table, fit = catch_table(catches, min_passes=2), removal.carle_strub(catches)
    n, p = fit.estimate, fit.capture_probability
    variation, next_variation = (
        removal.coefficient_of_variation(n, p, table.passes + more) for more in (0, 1)
    )
    most, factor = PRECISION_CLASSES[target_class]
    last_two = np.take_along_axis(table.counts, table.passes.astype(int)[:, None] - [2, 1], axis=1)
    failures = {
        Reason.NO_DEPLETION: table.no_depletion,
        Reason.POOR_FIT: removal.goodness_of_fit(catches, n, p).p_value < POOR_FIT,
        Reason.IMPRECISE: ~(variation <= most),
        Reason.WIDE_LIMITS: removal.default_interval(catches).upper > factor * n,
    }
    fished_out = (last_two.sum(axis=1) <= table.total / 100) & np.any(
        list(failures.values()), axis=0
    )
    codes = np.select([fished_out, *failures.values()], [Reason.FISHED_OUT, *failures], "precise")
    reasons = [Reason(code) for code in codes]
    enough = [reason in (Reason.FISHED_OUT, Reason.PRECISE) for reason in reasons]
    return RiversideCheck(reasons, enough, variation, next_variation)
