"""Simulated catches from known populations."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def removal_catches(
    random: np.random.Generator, populations: NDArray[np.int64], chance: ArrayLike, passes: int
) -> NDArray[np.int64]:
    left, catches = populations, []
    for _ in range(passes):
        catches.append(random.binomial(left, chance))
        left = left - catches[-1]
    return np.column_stack(catches)
