"""Beverton and Holt's curve, for the fit and for projections."""

from typing import Any

import numpy as np

FEMALE_SHARE = 0.5  # our assumption


def log_stock_effect(relative_eggs: Any, dependence: Any, xp: Any = np) -> Any:
    """The log of recruitment, relative to that from the usual number of eggs.

    `dependence` is the curve's slope there, on log scales: 0 is flat, and 1 is proportional.
    """
    return xp.log(relative_eggs / (dependence + (1 - dependence) * relative_eggs))
