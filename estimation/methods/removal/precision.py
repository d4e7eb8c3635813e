"""What a removal estimate holds, and the standard errors that the methods share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.catches import CatchTable, Floats, blocks, per_survey
from estimation.methods.results import Flags


@dataclass(frozen=True)
class RemovalEstimate:
    """The estimate is infinite where the method has no finite one.

    Where no fish were caught it is 0, and the rest is NaN.
    """

    estimate: Floats
    se: Floats
    capture_probability: Floats
    capture_probability_se: Floats
    raised: Flags  # the formula gave fewer than were caught, so the estimate is the catch


def unit_variances(passes: Floats, p: Floats) -> tuple[Floats, Floats]:
    """V(N)/N and V(p)·N, by eqs 8 and 9 of Bohlin and others (1989)."""
    of_n, of_p = np.empty_like(p), np.empty_like(p)
    for k, rows in blocks(passes):
        chance = p[rows]
        q = 1 - chance
        powers, caught = [np.ones_like(q)], [np.zeros_like(q)]  # qʲ and 1 − qʲ
        for j in range(k):
            caught.append(caught[j] + chance * powers[j])
            powers.append(powers[j] * q)
        # ((1−qᵏ)² − (kp)²qᵏ⁻¹)/p² as a sum of squares, which does not cancel when p is tiny.
        spread = sum((j + 1) * powers[j] * caught[k - 1 - j] ** 2 for j in range(k - 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            of_n[rows] = caught[k] * powers[k] / (chance**2 * spread)
            of_p[rows] = q * caught[k] / spread
    return of_n, of_p


def coefficient_of_variation(population: ArrayLike, p: ArrayLike, passes: ArrayLike) -> Floats:
    """The SE as a fraction of the population, for this many passes. Bohlin's Table 2.

    >>> coefficient_of_variation(100, 0.4, [2, 3, 4]).round(2)
    array([0.3 , 0.13, 0.07])
    """
    size = np.broadcast(population, p, passes).size
    of_n, _ = unit_variances(per_survey(passes, size), per_survey(p, size).copy())
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt(of_n / per_survey(population, size))


def with_errors(table: CatchTable, estimate: Floats, p: Floats | None = None) -> RemovalEstimate:
    """Unless it is given, p is the likeliest for the estimate: T/(kN − X)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        if p is None:
            p = table.total / (table.passes * estimate - table.weighted_total)
        of_n, of_p = unit_variances(table.passes, p)
        return settled(table, estimate, np.sqrt(estimate * of_n), p, np.sqrt(of_p / estimate))


def settled(
    table: CatchTable, estimate: Floats, se: Floats, p: Floats, p_se: Floats
) -> RemovalEstimate:
    """Replace what a formula gives for no catch, no finite root, or less than the catch."""
    empty = table.total == 0
    unbounded = np.isinf(estimate) & ~empty
    estimate = np.where(empty, 0.0, estimate)
    for values, limit in ((se, np.inf), (p, 0), (p_se, np.inf)):
        values[unbounded], values[empty] = limit, np.nan
    raised = estimate < table.total * (1 - 1e-12)
    return RemovalEstimate(np.maximum(estimate, table.total), se, p, p_se, raised)
