"""What charts share. They are SVG placed in percentages, so that they fit any width."""

import math


def as_percent(fraction: float) -> str:
    return f"{100 * fraction:.2f}%"


def round_up(value: float) -> float:
    """A round number at or above a positive value, whose half is round too."""
    unit = 10.0 ** math.floor(math.log10(value))
    return next(step * unit for step in (1, 2, 3, 4, 6, 8, 10, 20) if step * unit >= value)
