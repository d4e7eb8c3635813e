"""Bravo and others' (1999) line of capture probability on an index that needs no computer."""

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.catches import Floats, catch_table
from estimation.methods.regression import Line, fit_line
from estimation.methods.removal import maximum_likelihood


def efficiency_index(catches: ArrayLike) -> Floats:
    """ε: the first pass's percentage of the total catch. NaN where nothing was caught.

    >>> efficiency_index([[188, 74, 41]]).round(2)
    array([62.05])
    """
    table = catch_table(catches)
    with np.errstate(invalid="ignore"):
        return 100 * table.counts[:, 0] / table.total


def efficiency_line(catches: ArrayLike) -> Line:
    """One line, p = a + bε, through all the surveys that have a maximum likelihood p.

    >>> line = efficiency_line([[188, 74, 41], [177, 89, 69], [83, 19, 9], [1, 4, 9]])
    >>> line.points, line.slope.round(3)
    (array([3.]), array([0.015]))
    """
    if len(np.unique(catch_table(catches).passes)) > 1:
        raise ValueError("catches must have the same number of passes, since ε depends on it")
    p = maximum_likelihood(catches).capture_probability
    return fit_line(efficiency_index(catches)[None, p > 0], p[None, p > 0])
