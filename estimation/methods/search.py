"""A bounded search over whole numbers, for many surveys at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from estimation.methods.catches import Floats, Rows

MAX_DOUBLINGS = 110


def first_true(holds: Callable[[Floats, Rows], NDArray[np.bool_]], start: Floats) -> Floats:
    """The smallest whole n ≥ start at which `holds(n, rows)` turns true and stays true.

    Finished rows drop out, so a slow row costs the others nothing. A row that is still
    false 2¹¹⁰ past its start gives infinity, never the limit of the search.

    >>> squares = np.array([0.0, 50.0, 1e12])
    >>> first_true(lambda n, rows: n * n >= squares[rows], np.zeros(3)).tolist()
    [0.0, 8.0, 1000000.0]
    """
    false_at, true_at = start - 1.0, np.array(start, dtype=float)
    rows = np.arange(len(start))
    for doubling in range(MAX_DOUBLINGS):
        if not rows.size:
            break
        rows = rows[~holds(true_at[rows], rows)]
        false_at[rows] = true_at[rows]
        true_at[rows] += 2.0**doubling
    true_at[rows] = np.inf

    rows = np.arange(len(start))
    while True:
        middle = np.floor((false_at[rows] + true_at[rows]) / 2)
        between = (middle > false_at[rows]) & (middle < true_at[rows])
        rows, middle = rows[between], middle[between]
        if not rows.size:
            return true_at
        reached = holds(middle, rows)
        true_at[rows[reached]] = middle[reached]
        false_at[rows[~reached]] = middle[~reached]
