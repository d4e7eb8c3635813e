"""Change between two occasions on the same sections: eqs 27 and 28 of Bohlin and others (1989)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from estimation.methods.totals import Total, added, total_stock

MOST_EXACT = 200  # pairs


class Pairs(NamedTuple):
    """One stratum's sections. Each array has a row for before and a row for after."""

    total_sections: int
    estimates: np.ndarray
    variances: np.ndarray
    # How far each estimate moves with one SD of an error that it shares with the others:
    calibration_errors: np.ndarray  # on both occasions
    occasion_errors: np.ndarray  # on its own


@dataclass(frozen=True)
class Change:
    before: float
    after: float
    difference: Total
    ratio: Total | None  # none where there were no fish before
    wilcoxon_p: float  # NaN where nothing differs


def _contrast(strata: Sequence[Pairs], factor: float) -> Total:
    """Of after − factor × before. With the ratio as the factor, its variance is eq. 28's top."""
    signs, parts, common, own = np.array([-factor, 1]), [], 0.0, np.zeros(2)
    for pairs in strata:
        values = signs @ pairs.estimates, signs**2 @ pairs.variances
        parts.append(part := total_stock("simple", *values, (), pairs.total_sections))
        common += signs @ pairs.calibration_errors @ part.weights
        own += signs * (pairs.occasion_errors @ part.weights)
    return added(parts, float(common**2 + own @ own))


def change(strata: Sequence[Pairs]) -> Change:
    before, after = np.sum([p.total_sections * p.estimates.mean(1) for p in strata], 0).tolist()
    ratio = None
    if before:
        top = _contrast(strata, after / before)
        parts = {name: getattr(top, name) / before**2 for name in ("between", "within", "shared")}
        ratio = replace(top, estimate=after / before, **parts)
    # Rounded, so that ties are ties.
    moves = np.concatenate([np.diff(pairs.estimates, axis=0)[0] for pairs in strata]).round(6)
    return Change(before, after, _contrast(strata, 1), ratio, signed_rank_p(moves))


def signed_rank_p(moves: np.ndarray) -> float:
    """Two-sided, and exact with ties, which SciPy's is only slowly and for a few pairs.

    Sections that did not change are dropped, as Wilcoxon did.

    >>> signed_rank_p(np.array([1, 2, 2, 4, 5, 6]))
    0.03125
    """
    if not len(moves := moves[moves != 0]):
        return math.nan
    _, place, ties = np.unique(abs(moves), return_inverse=True, return_counts=True)
    ranks = (2 * ties.cumsum() - ties + 1)[place]  # doubled, so that shared ones are whole
    least = min(ranks[moves > 0].sum(), ranks[moves < 0].sum())
    if len(moves) > MOST_EXACT:
        return float(2 * ndtr((2 * least - ranks.sum()) / np.linalg.norm(ranks)))
    chances = np.eye(1, least + 1)[0]  # of each sum of ranks, as far as the one seen
    for rank in ranks:
        chances = (chances + np.append(np.zeros(rank), chances)[: least + 1]) / 2
    return min(1.0, 2 * float(chances.sum()))
