"""The probability of each age, from Appendix B of the report.

The likelihood and the ages of single fish both come from here. `xp` is NumPy or JAX's NumPy, and
age is the last axis.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

NO_LIMIT_MM = 1e6
# Our assumptions: the chance of reading too young, for each year of age, and of reading too old.
MISREADING = {"perfect": (0, 0), "optimistic": (0.02, 0.02), "pessimistic": (0.06, 0.08)}
MOST_UNDER_READ, TWO_YEARS_OUT, WRONG_CLASS = 0.6, 0.1, 0.01


class Lengths(NamedTuple):
    """Length at age: normal about each mode, which is the first axis, apart from strays."""

    mean_mm: Any
    sd_mm: Any
    weight: Any
    stray: Any = 0.0  # the share of lengths that could be anything up to `longest_mm`
    longest_mm: Any = NO_LIMIT_MM

    def of_years(self, years: Any) -> "Lengths":
        mean_mm, sd_mm, weight = (part[:, years] for part in self[:3])
        return self._replace(mean_mm=mean_mm, sd_mm=sd_mm, weight=weight)


def length_chance(from_mm: Any, to_mm: Any, lengths: Lengths, xp: Any = np, cdf: Any = ndtr) -> Any:
    """P(a length between two limits | age)."""
    below, above = (cdf((mm - lengths.mean_mm) / lengths.sd_mm) for mm in (from_mm, to_mm))
    span_mm = xp.minimum(to_mm, lengths.longest_mm) - xp.maximum(from_mm, 0)
    usual = (lengths.weight * (above - below)).sum(0)
    return (1 - lengths.stray) * usual + lengths.stray * span_mm / lengths.longest_mm


def evidence_chance(matrix: Any, xp: Any = np) -> Any:
    """P(evidence | age), with a row for each reading, then for none, "0+" and ">0+"."""
    young = np.where(np.arange(len(matrix)) == 0, 1 - WRONG_CLASS, WRONG_CLASS)
    return xp.concatenate([matrix.T, np.stack([np.ones_like(young), young, 1 - young])])


def age_probabilities(
    shares: Any, lengths: Lengths, matrix: Any, from_mm: Any, to_mm: Any, evidence: Any
) -> np.ndarray:
    """A row for each fish. `evidence` picks its row of `evidence_chance`.

    Fish 4 of the report's Table B2 has a length of 6 and a scale read as the first of two ages:

    >>> lengths = Lengths(np.array([[[4.0, 6.0]]]), 1.0, 1.0)
    >>> matrix, fish = np.array([[0.9, 0.1], [0.2, 0.8]]), np.array([[5.999], [6.001]])
    >>> age_probabilities(np.array([0.6, 0.4]), lengths, matrix, *fish, [0]).round(3)
    array([[0.477, 0.523]])
    """
    chance = length_chance(from_mm[:, None], to_mm[:, None], lengths)
    joint = shares * chance * evidence_chance(matrix)[evidence]
    return joint / joint.sum(-1, keepdims=True)


def reading_matrix(kind: str, own: list[list[float]], oldest: int) -> np.ndarray:
    """P(reading | age) before the fit. A reading past the plus group counts as that group."""
    if kind == "own":
        full = np.array(own, float)
    else:
        (under, over), full = MISREADING[kind], np.zeros((oldest + 1, oldest + 3))
        for age in range(oldest + 1):
            for years, share in ((1, 1 - TWO_YEARS_OUT), (2, TWO_YEARS_OUT)):
                full[age, max(age - years, 0)] += share * min(under * age, MOST_UNDER_READ)
                full[age, age + years] += share * over
            full[age, age] += 1 - full[age].sum()
    rows = full[: oldest + 1]
    matrix = np.column_stack([rows[:, :oldest], rows[:, oldest:].sum(1)])
    return matrix / matrix.sum(1, keepdims=True)
