"""How many sections to fish, and which: eqs 18 to 20 and Appendix 2 of Bohlin and others (1989)."""

import math

import numpy as np
from numpy.typing import ArrayLike

USUAL_VARIATION = 0.8  # their Table 3
USUAL_CORRELATION = 0.63  # the lowest that they found between years
LEAST_IN_STRATUM = 2  # for a variance


def sections_needed(
    precision: float, variation: float, total_sections: float, correlation: float = 0
) -> float:
    """Eq. 18. Pairing leaves a share 1 − r of the variance between sections.

    >>> [round(sections_needed(precision, 0.8, 43)) for precision in (0.1, 0.2)]
    [26, 12]
    """
    variance = variation**2 * (1 - correlation)
    return variance / (precision**2 + variance / total_sections)


def allocate(
    sections: int, sizes: ArrayLike, sds: ArrayLike, costs: ArrayLike, most: ArrayLike
) -> np.ndarray:
    """In proportion to size × SD ÷ √cost, as near as whole sections and each stratum's `most` let.

    >>> allocate(26, [16, 27], [2, 1], [1, 1], [16, 27])
    array([14, 12])
    """
    weights = np.multiply(sizes, sds) / np.sqrt(costs)
    counts = np.minimum(LEAST_IN_STRATUM, most).astype(int)
    while counts.sum() < sections and (counts < most).any():
        counts[np.where(counts < most, weights / (counts + 0.5), -1).argmax()] += 1
    return counts


def expected_precision(
    counts: np.ndarray, stocks: np.ndarray, variation: float, total_sections: ArrayLike
) -> float:
    """SE ÷ total, where each stratum's sections have the same coefficient of variation."""
    shares = stocks / stocks.sum()
    return variation * math.sqrt(shares**2 @ (1 / counts - 1 / np.asarray(total_sections)))


def draw(
    count: int, areas_m2: ArrayLike, is_proportional: bool, luck: np.random.Generator
) -> list[int]:
    """Positions in a stratum. A proportional draw is with replacement, so can repeat one."""
    areas = np.asarray(areas_m2, float)
    if is_proportional:
        return luck.choice(len(areas), count, p=areas / areas.sum()).tolist()
    return luck.choice(len(areas), count, replace=False).tolist()


def pooled_variation(rounds: list[list[float]]) -> tuple[float, int]:
    """The coefficient of variation within rounds of densities, and its degrees of freedom."""
    useful = [np.array(one) for one in rounds if len(one) > 1 and any(one)]
    freedom = sum(len(one) - 1 for one in useful)
    # The mean's square is itself too high, by its variance.
    squares = [one.var(ddof=1) / one.mean() ** 2 for one in useful]
    weights = [len(one) - 1 for one in useful]
    if not freedom:
        return math.nan, 0
    square, size = np.average(squares, weights=weights), freedom / len(useful) + 1
    return math.sqrt(square / max(1 - square / size, 0.5)), freedom


def pooled_correlation(rounds: list[list[tuple[float, float]]]) -> tuple[float, int]:
    """Between the same sites in two years, with each year's densities taken over their mean."""
    useful = [np.array(one) for one in rounds if len(one) > 2 and np.any(one, axis=0).all()]
    if not useful:
        return math.nan, 0
    first, second = np.concatenate([one / one.mean(0) - 1 for one in useful]).T
    scale = math.sqrt(first @ first * (second @ second))
    return (float(first @ second / scale), len(first) - len(useful)) if scale else (math.nan, 0)
