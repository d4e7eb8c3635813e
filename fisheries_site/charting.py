"""What charts share. They are SVG placed in percentages, so that they fit any width."""

import math


def as_percent(fraction: float) -> str:
    return f"{100 * fraction:.2f}%"


def round_up(value: float) -> float:
    """A round number at or above a positive value, whose half is round too."""
    unit = 10.0 ** math.floor(math.log10(value))
    return next(step * unit for step in (1, 2, 3, 4, 6, 8, 10, 20) if step * unit >= value)


def ticks(values: list[float]) -> list[float]:
    """Round numbers that span the values, from zero unless that would crowd them."""
    low, high = min(values), max(values)
    low = 0 if 0 < low < high / 2 else low
    step = round_up((high - low if high - low > 1e-9 * abs(high) else abs(high) or 1) / 4)
    for whole in (1, 100):  # so that shares end at 100%
        step = whole / 4 if math.isclose(step, 0.3 * whole) and high <= whole else step
    first = math.floor(low / step)
    return [step * i for i in range(first, max(math.ceil(high / step), first + 1) + 1)]
