"""The catch table that every estimator starts from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

MAX_PASSES = 20
MAX_CATCH = 1_000_000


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


def catch_table(catches: ArrayLike, *, min_passes: int = 1) -> CatchTable:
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
    passes = fished.sum(axis=1).astype(float)
    if np.any(passes < min_passes):
        raise ValueError(f"catches needs at least {min_passes} fished pass(es) in every survey")
    total = filled.sum(axis=1)
    weighted_total = passes * total - filled @ np.arange(1.0, counts.shape[1] + 1)
    return CatchTable(counts, passes, total, weighted_total)


def per_survey(values: ArrayLike, surveys: int) -> Floats:
    """One value for each survey, from either a single number or an array."""
    return np.broadcast_to(np.asarray(values, dtype=float), (surveys,))
