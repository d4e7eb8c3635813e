"""Whether the stock changed over the years fitted, and what drove it.

A trend is a straight line through the logs, and a change is from its first year to its last.
"""

import numpy as np

from estimation.dynamics.fitted import Fitted
from estimation.dynamics.intervals import chance, interval, rounded, trend
from estimation.dynamics.tables import annual_survival
from estimation.tables import Row


def _at_start(series: np.ndarray) -> np.ndarray:
    logs = np.log(series)
    return np.exp(logs.mean(1) - trend(logs) / 2)


def rerun(numbers: np.ndarray, recruitment: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """Numbers by draw, year and age, had each year's rates been multiplied by these factors."""
    factors = np.ones_like(numbers)
    factors[..., 0] = recruitment
    for y in range(numbers.shape[1] - 1):
        oldest = np.average(factors[:, y, -2:], 1, numbers[:, y, -2:])
        factors[:, y + 1, 1:] = np.column_stack([factors[:, y, :-2], oldest]) * survival[:, y, None]
    return factors * numbers


def trends_of(fitted: Fitted) -> list[Row]:
    """A rate's effect is the stock's change, against its change had that rate stayed as it began.

    Growth's is on the stock's weight, taken as the cube of length. The years before the first
    survey play no part, since their survival cannot be told from their recruitment.
    """
    numbers, first = fitted.draws["numbers"], fitted.tallies.shape.full_age
    # The last year's survival is only a forecast.
    recruits, survival = numbers[..., 0], annual_survival(fitted)[:, :-1]
    stock, length_mm = numbers[..., first:].sum(-1), fitted.mean_mm[..., first:]
    mixture = numbers[..., first:].mean(1, keepdims=True) / stock.mean(1)[:, None, None]
    same = np.ones_like(recruits)
    steady_recruits = rerun(numbers, _at_start(recruits)[:, None] / recruits, same)
    steady_survival = rerun(numbers, same, _at_start(survival)[:, None] / survival)
    series = {
        "stock": (stock, stock),
        "recruitment": (recruits, stock / steady_recruits[..., first:].sum(-1)),
        "survival": (survival, stock / steady_survival[..., first:].sum(-1)),
        "growth": ((mixture * length_mm).sum(-1), (mixture * length_mm**3).sum(-1)),
    }
    rows = []
    for name, (own, relative) in series.items():
        change, effect, start = trend(np.log(own)), trend(np.log(relative)), _at_start(own)
        rows.append(
            {"of": name, "start": rounded(np.median(start))}
            | {"end": rounded(np.median(start * np.exp(change)))}
            | interval("change", np.expm1(change))
            | {"chance_fell": chance(change < 0)}
            | interval("effect", np.expm1(effect))
            | {"chance_lowered_stock": chance(effect < 0)}
        )
    return rows


def kills_in(fitted: Fitted) -> list[tuple[int, float]]:
    """The years that surely followed under half the usual survival, with that survival."""
    survival, earlier = annual_survival(fitted), fitted.tallies.shape.earlier
    return [
        (fitted.years[y], float(np.median(survival[:, y - 1])))
        for y in (fitted.tallies.arrays["kills"].argmax(1) - earlier).tolist()
        if (survival[:, y - 1] < np.median(survival, 1) / 2).mean() > 0.975
    ]
