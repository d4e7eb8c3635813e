"""Running the fitted population forward, as it is and under a "what if"."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from estimation.dynamics.intervals import Draws, chance, interval
from estimation.dynamics.stock import log_stock_effect
from estimation.tables import Row

KEPT_DRAWS, FUTURES_EACH = 250, 8
MAX_YEARS_AHEAD, MAX_FACTOR = 30, 5
KEPT = (
    *("excess", "last_numbers", "last_logit", "old_age", "survival_year_sd", "survival_cohort_sd"),
    *("last_cohorts", "last_level", "recruitment_sd", "eggs_each", "usual_eggs", "dependence"),
)


class Scenario(NamedTuple):
    """Factors on the rates, from the last year fitted onwards."""

    survival: float = 1.0
    recruitment: float = 1.0
    fecundity: float = 1.0


def last_state(draws: Draws) -> dict[str, Any]:
    """What a projection needs, in a form that can be stored."""
    step = max(1, len(draws["numbers"]) // KEPT_DRAWS)
    return {name: draws[name][::step].tolist() for name in KEPT if name in draws}


def _run(state: Draws, scenario: Scenario, years: int, seed: int) -> np.ndarray:
    """Numbers by future, year and age. One seed gives every scenario the same luck."""
    luck, numbers = np.random.default_rng(seed), state["last_numbers"]
    futures, own = len(numbers), state["last_cohorts"]
    history = [numbers]
    for _ in range(years):
        year, cohort, recruits = luck.normal(size=(3, futures))
        logit = state["last_logit"] + state.get("survival_year_sd", 0) * year
        survival = np.minimum(scenario.survival * expit(logit[:, None] + own), 1) * state["old_age"]
        level = state["last_level"] + state["recruitment_sd"] * recruits
        if "dependence" in state:
            eggs = scenario.fecundity * (numbers * state["eggs_each"]).sum(1)
            level += log_stock_effect(
                np.maximum(eggs / state["usual_eggs"], 1e-200), state["dependence"]
            )
        born = scenario.recruitment * np.exp(level)
        numbers = np.column_stack([born, (numbers * survival)[:, :-1]])
        own = np.column_stack([state.get("survival_cohort_sd", 0) * cohort, own[:, :-1]])
        history.append(numbers)
    return np.stack(history, 1)


def project(
    stored: dict[str, Any],
    scenario: Scenario,
    *,
    last_year: int,
    years: int,
    full_age: int,
    seed: int,
) -> list[Row]:
    """Rates stay where their trends ended, lengths as they last were, covariates at average."""
    state = {name: np.repeat(values, FUTURES_EACH, 0) for name, values in stored.items()}
    same, changed = (_run(state, one, years, seed) for one in (Scenario(), scenario))
    before, after = (numbers[..., full_age:].sum(-1) for numbers in (same, changed))
    return [
        {"year": last_year + y}
        | interval("stock", after[:, y])
        | interval("unchanged_stock", before[:, y])
        | interval("difference", after[:, y] / before[:, y] - 1)
        | interval("recruitment", changed[:, y, 0] * np.atleast_2d(state.get("excess", 1))[:, 0])
        | {"chance_below_last_year": chance(after[:, y] < after[:, 0]) if y else None}
        for y in range(years + 1)
    ]
