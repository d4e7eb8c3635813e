"""Draws as the figures that are reported."""

from typing import Any

import numpy as np

from estimation.tables import Row

Draws = dict[str, np.ndarray]  # the first axis of each is the draw


def rounded(value: Any) -> float:
    return float(f"{value:.5g}")


def interval(name: str, draws: np.ndarray) -> Row:
    """The median and 95% limits."""
    values = map(rounded, np.quantile(draws, [0.5, 0.025, 0.975]))
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), values, strict=True))


def chance(is_true: np.ndarray) -> float:
    """Never 0 or 1, which a finite sample cannot show."""
    return round((float(is_true.sum()) + 0.5) / (is_true.size + 1), 4)


def trend(series: np.ndarray) -> np.ndarray:
    """The rise of a straight line through each row, from its first value to its last."""
    time = np.linspace(-0.5, 0.5, series.shape[-1])
    return series @ time / (time @ time)
