from bisect import bisect_left
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.catches import Floats, Rows, blocks, catch_table
from estimation.methods.removal.precision import RemovalEstimate, with_errors
from estimation.methods.search import first_true

SHRINK = 2.0**-20  # keeps a product of 20 factors in range, and rounds nothing
NEAR_TIE = 1e-13  # two rounded products this close may be in the wrong order


def carle_strub(catches: ArrayLike) -> RemovalEstimate:
    """Carle and Strub's (1978) estimate, with α = β = 1. It is always finite.

    N is the smallest whole number, not below T, with

        (N+1)/(N−T+1) · Π_{j<k} (kN−X−T+1+j)/(kN−X+2+j) ≤ 1,

    and p = T/(kN−X). Standard errors are eqs 8 and 9 of Bohlin and others (1989).

    >>> fit = carle_strub([[38, 26, 12]])
    >>> fit.estimate, fit.se.round(1), fit.capture_probability.round(3)
    (array([91.]), array([9.7]), array([0.444]))
    """
    table = catch_table(catches, min_passes=2)
    estimate = np.empty_like(table.total)
    for k, rows in blocks(table.passes):
        estimate[rows] = _search(k, table.total[rows], table.weighted_total[rows])
    return with_errors(table, estimate)


def _search(k: int, total: Floats, weighted_total: Floats) -> Floats:
    doubtful = np.zeros(len(total), dtype=bool)

    def past_the_peak(n: Floats, rows: Rows) -> np.ndarray:
        t = total[rows]
        exposures = (k * n - weighted_total[rows]) * SHRINK
        escapes = exposures - t * SHRINK
        above = n + 1
        below = above - t
        for j in range(k):
            above *= escapes + (j + 1) * SHRINK
            below *= exposures + (j + 2) * SHRINK
        gap = above - below
        close = np.flatnonzero(np.abs(gap) < NEAR_TIE * below)
        # Products under 2⁵³ are exact, ties included.
        doubtful[rows[close[below[close] >= 2.0**52 * SHRINK**k]]] = True
        return gap <= 0

    estimate = first_true(past_the_peak, total)
    for row in np.flatnonzero(doubtful):
        estimate[row] = _exact(k, int(total[row]), int(weighted_total[row]))
    return estimate


def _exact(k: int, t: int, x: int) -> int:
    def past_the_peak(n: int) -> bool:
        above = (n + 1) * prod(k * n - x - t + 1 + j for j in range(k))
        return above <= (n - t + 1) * prod(k * n - x + 2 + j for j in range(k))

    reach = t
    while not past_the_peak(reach):
        reach *= 2
    return t + bisect_left(range(t, reach + 1), True, key=past_the_peak)
