"""The conventional index of year class strength, to set beside the model's."""

import numpy as np


def aged_by_key(read: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """Fish by year and age, from `read` by year, band and reading and `measured` by year and band.

    Readings are taken as they stand. A band with none in its year takes those of all years.
    """
    key = np.where(read.any(-1, keepdims=True), read, read.sum(0))
    return (measured[..., None] * key / np.maximum(key.sum(-1, keepdims=True), 1e-9)).sum(1)


def conventional_index(aged: np.ndarray) -> dict[int, float]:
    """100 × a cohort's summed shares of each year's sample ÷ the summed mean shares at those ages.

    Cohorts are numbered from the first year. The last age is a plus group, so is left out.

    >>> conventional_index(np.array([[60, 30, 10], [20, 50, 30]]))
    {-1: 75.0, 0: 137.5, 1: 50.0}
    """
    years = np.flatnonzero(aged.any(1))
    shares = aged[years] / aged[years].sum(1, keepdims=True)
    sums: dict[int, np.ndarray] = {}
    for (row, age), share in np.ndenumerate(shares[:, :-1]):
        pair = sums.setdefault(int(years[row]) - age, np.zeros(2))
        pair += share, shares[:, age].mean()
    return {
        cohort: round(float(100 * own / usual), 2)
        for cohort, (own, usual) in sorted(sums.items())
        if usual > 0
    }
