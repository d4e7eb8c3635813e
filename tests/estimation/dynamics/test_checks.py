"""Each check, on draws that match a stock exactly and on draws that are wrong in one way."""

import numpy as np
import pytest

from estimation.dynamics.checks import checks_of
from estimation.dynamics.fitted import Fitted
from estimation.dynamics.observations import Abundance, Fish, Observations
from estimation.dynamics.options import Options
from estimation.dynamics.tallies import tally

YEARS, LENGTH_MM = 12, np.array([50.0, 100, 140, 170, 190])
SHARES = np.array([0.4, 0.25, 0.15, 0.1, 0.1])
MIXED = {"r_hat": 1, "effective_sample_size": 999, "divergences": 0, "draws": 999}


def statuses(**wrong):
    luck = np.random.default_rng(1)
    fish = [
        Fish(2000 + n % YEARS, round(luck.normal(LENGTH_MM[age], 6)), int(age))
        for n, age in enumerate(luck.choice(5, 400 * YEARS, p=SHARES))
    ]
    observations = Observations(fish, [Abundance(2000 + y, 100, 5) for y in range(YEARS)])
    every_year = np.ones((YEARS, 5))
    draw = {
        **{"numbers": 100 * SHARES * every_year, "shares": SHARES * every_year},
        **{"mean_mm": LENGTH_MM * every_year[None], "sd_mm": 6 * every_year[None]},
        **{"weight": every_year[None], "stray": 0.001, "matrix": np.eye(5)},
        **{
            "efficiency": np.ones(5),
            "excess": np.ones(5),
            "abundance_sd": 0.1,
            "departure": np.resize([1.0, -1], YEARS),
        },
        **{"shoals": 0 * every_year, "shoals_sd": 0.1},
    }
    draws = {
        name: np.array([wrong.get(name, lambda same: same)(value)] * 2)
        for name, value in draw.items()
    }
    found = checks_of(Fitted(tally(observations, Options()), draws), MIXED)
    return {check["part"]: check["status"] for check in found}


def test_the_truth_passes():
    assert set(statuses().values()) == {"good"}


@pytest.mark.parametrize(
    ("part", "status", "wrong"),
    [
        ("Growth", "poor", {"mean_mm": lambda mm: 1.04 * mm}),
        ("Growth", "failed", {"mean_mm": lambda mm: 1.15 * mm}),
        ("Lengths", "failed", {"shares": lambda shares: shares[:, ::-1]}),
        ("Stray lengths", "failed", {"stray": lambda _: 0.2}),
        ("Abundance", "poor", {"numbers": lambda numbers: 1.5 * numbers}),
        ("Abundance", "failed", {"numbers": lambda numbers: numbers * ([[1]] * 11 + [[3]])}),
        ("Abundance", "failed", {"abundance_sd": lambda _: 1.0}),
        ("Survival", "poor", {"shoals": lambda shoals: shoals + 0.2 * (np.arange(5) == 3)}),
        ("Survival", "failed", {"shoals_sd": lambda _: 1.5}),
        ("Sampling efficiency", "poor", {"excess": lambda _: np.array([2.0, 1, 1, 1, 1])}),
        ("Recruitment", "poor", {"departure": np.sort}),
        ("Scale readings", "failed", {"matrix": lambda same: 0.1 + 0.5 * same}),
    ],
)
def test_each_fault_is_caught(part, status, wrong):
    assert statuses(**wrong)[part] == status
