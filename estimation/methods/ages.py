"""Telling the young of the year from older fish by their lengths."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

GRID_MM = np.arange(10, 1000)
# Our assumptions: where a break can lie, how much lengths are smoothed, and what is clear.
BREAKS_MM = np.arange(40, 131)
BANDWIDTH, DEEPEST_SHARE, LEAST_FISH = 0.07, 0.4, 2
LEAST_SAMPLE, LEAST_RATIO = 8, 1.4
FRY_MEDIAN_MM, FRY_TOP_MM, FRY_SPREAD = 85, 98, 0.15  # at most


@lru_cache(maxsize=2_000)
def _bump(length_mm: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * (np.log(GRID_MM / length_mm) / BANDWIDTH) ** 2)


def suggest_break(lengths_mm: ArrayLike, counts: ArrayLike = 1) -> int | None:
    """The first clear valley in the smoothed log lengths, or None if there is none.

    A valley is clear when it is under 40% of the lower of the peaks on its two sides, and each
    side has at least two fish.

    >>> suggest_break([60, 64, 64, 100, 100, 107])  # midway between 64 and 100, in logs
    80
    >>> suggest_break([55, 58, 62, 66, 70]) is None
    True
    """
    lengths, which = np.unique(np.asarray(lengths_mm, dtype=float), return_inverse=True)
    fish = np.bincount(which, np.broadcast_to(counts, which.shape), len(lengths))
    # Not a matrix product, whose threads would fight with other workers for so little.
    height = np.einsum("i,ij", fish, [_bump(length_mm) for length_mm in lengths.tolist()])
    at = BREAKS_MM - GRID_MM[0]
    is_valley = (height[at - 1] > height[at]) & (height[at] <= height[at + 1])
    below = (lengths < BREAKS_MM[:, None]) @ fish
    rising, falling = np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1]
    is_deep = height[at] < DEEPEST_SHARE * np.minimum(rising[at - 1], falling[at])
    clear = BREAKS_MM[is_valley & is_deep & (np.minimum(below, fish.sum() - below) >= LEAST_FISH)]
    return int(clear[0]) if clear.size else None


def _quantiles(
    lengths: NDArray[np.float64], fish: NDArray[np.int64], levels: list[float]
) -> list[float]:
    """As NumPy's weighted inverted CDF, which takes ten times as long on so few."""
    order = lengths.argsort()
    below = fish[order].cumsum()
    return lengths[order[(below / below[-1]).searchsorted(levels)]].tolist()


def clear_break(lengths_mm: ArrayLike, counts: ArrayLike = 1) -> int | None:
    """A suggested break that is safe to use with nobody looking, or None.

    The fish below it must be small and alike enough to be fry alone, and well short of the rest.

    >>> clear_break([55, 58, 60, 64, 64, 100, 110, 112, 120, 125])
    81
    >>> clear_break([96, 98, 100, 104, 104, 160, 165, 170, 180]) is None  # 1+ and 2+, perhaps
    True
    """
    break_mm = suggest_break(lengths_mm, counts)
    lengths = np.asarray(lengths_mm, dtype=float)
    fish = np.broadcast_to(counts, lengths.shape)
    if break_mm is None or fish.sum() < LEAST_SAMPLE:
        return None
    small = lengths < break_mm
    median, top = _quantiles(lengths[small], fish[small], [0.5, 0.9])
    (above,) = _quantiles(lengths[~small], fish[~small], [0.25])
    logs, shares = np.log(lengths[small]), fish[small] / fish[small].sum()
    spread = (shares @ (logs - shares @ logs) ** 2) ** 0.5
    is_fry = median <= FRY_MEDIAN_MM and top <= FRY_TOP_MM and spread <= FRY_SPREAD
    return break_mm if is_fry and above >= LEAST_RATIO * median else None
