"""The catch table that every estimator starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

MAX_PASSES = 20
MAX_CATCH = 1_000_000
BLOCK = 16_384  # rows whose working arrays fit in a processor's cache


@dataclass(frozen=True)
class CatchTable:
    """Catches by survey and pass, with the sums that removal methods depend on."""

    counts: Floats  # NaN where a pass was not fished
    passes: Floats  # k
    total: Floats  # T
    weighted_total: Floats  # X = Σ (k − i) cᵢ

    @property
    def escapes(self) -> Floats:
        """Passes that the caught fish escaped before their capture: kT − X − T."""
        return (self.passes - 1) * self.total - self.weighted_total

    @property
    def no_depletion(self) -> NDArray[np.bool_]:
        """True where fish were caught but the catches did not fall: 2X ≤ (k − 1)T."""
        flat = 2 * self.weighted_total <= (self.passes - 1) * self.total
        return flat & (self.total > 0) & (self.passes > 1)


def catch_table(
    catches: ArrayLike, *, min_passes: int = 1, max_passes: int = MAX_PASSES
) -> CatchTable:
    """Check a surveys × passes array, in which NaN or None is a pass not fished.

    >>> catch_table([[20, 10, None], [20, 10, 0]]).passes
    array([2., 3.])
    """
    counts = np.atleast_2d(np.asarray(catches, dtype=float))
    if counts.ndim != 2 or not 1 <= counts.shape[1] <= MAX_PASSES:
        raise ValueError(f"catches must be surveys × passes, with 1 to {MAX_PASSES} passes")
    fished = ~np.isnan(counts)
    filled = np.where(fished, counts, 0.0)
    if np.any((filled < 0) | (filled > MAX_CATCH) | (filled != np.floor(filled))):
        raise ValueError(f"catches must be whole numbers from 0 to {MAX_CATCH:,}")
    if np.any(fished[:, 1:] & ~fished[:, :-1]):
        raise ValueError("catches has a blank before a pass that was fished")
    # Products with a vector, since NumPy is slow to sum along short rows.
    ones = np.ones(counts.shape[1])
    passes, total = fished @ ones, filled @ ones
    if np.any(passes < min_passes):
        raise ValueError(f"catches needs at least {min_passes} fished pass(es) in every survey")
    if np.any(passes > max_passes):
        raise ValueError(f"catches can have at most {max_passes} fished passes for this method")
    weighted_total = passes * total - filled @ np.arange(1.0, counts.shape[1] + 1)
    return CatchTable(counts, passes, total, weighted_total)


def padded(rows: Sequence[Sequence[float]]) -> Floats:
    """Rows of unequal length as one array, with NaN after the end of each."""
    table = np.full((len(rows), max(map(len, rows))), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def blocks(passes: Floats) -> Iterator[tuple[int, Rows]]:
    """The rows with each number of passes, a block at a time."""
    whole = passes.astype(np.intp)
    for k in np.flatnonzero(np.bincount(whole)).tolist():
        rows = np.flatnonzero(whole == k)
        for start in range(0, len(rows), BLOCK):
            yield k, rows[start : start + BLOCK]


def whole_numbers(name: str, values: ArrayLike, least: int = 0) -> Floats:
    """Counts as an array. NaN is left for the caller to judge."""
    counts = np.atleast_1d(np.asarray(values, dtype=float))
    if np.any((counts < least) | (counts > MAX_CATCH) | (counts > np.floor(counts))):
        raise ValueError(f"{name} must be whole numbers from {least:,} to {MAX_CATCH:,}")
    return counts


def per_survey(values: ArrayLike, surveys: int) -> Floats:
    """One value for each survey, from either a single number or an array."""
    return np.broadcast_to(np.asarray(values, dtype=float), (surveys,))
