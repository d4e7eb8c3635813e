"""Simulated depletion surveys, whose truth is known."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

# Of logit efficiency and log density per m², for a constant and log width.
EFFICIENCY, ABUNDANCE = np.array([1.2, -0.4]), np.array([-1.2, -0.7])
SIZE, K = 20, 1.5  # α + β, and the negative binomial's


@dataclass
class Simulated:
    width_m: np.ndarray
    area_m2: np.ndarray
    design: np.ndarray
    population: np.ndarray
    catches: np.ndarray


def simulate(chance, surveys, later=0.0, efficiency=None):
    """`efficiency`, if given, turns each survey's mean efficiency into its own."""
    width_m = np.round(chance.lognormal(1.4, 0.5, surveys), 1)
    area_m2, design = 50 * width_m, np.column_stack([np.ones(surveys), np.log(width_m)])
    mean = expit(design @ EFFICIENCY)
    first = efficiency(mean) if efficiency else chance.beta(SIZE * mean, SIZE * (1 - mean))
    population = chance.negative_binomial(K, K / (K + area_m2 * np.exp(design @ ABUNDANCE)))
    left, catches = population, []
    for shift in (0, later, later):
        catches.append(chance.binomial(left, expit(logit(first) + shift)))
        left = left - catches[-1]
    return Simulated(width_m, area_m2, design, population, np.column_stack(catches))


def sheet(surveys=60, seed=1, species="Salmon 0+", year=2015, efficiency=None, **more):
    """Three sites to a river. `more` gives other columns, as functions of the row's number."""
    truth = simulate(np.random.default_rng(seed), surveys, efficiency=efficiency)
    lines = [
        ",".join(
            ["region,river,site,date,method,length_m,width_m,species,pass_1,pass_2,pass_3", *more]
        )
    ]
    for n, (width_m, catches) in enumerate(zip(truth.width_m, truth.catches, strict=True)):
        cells = ["North", f"River {n // 3}", f"Site {n}", f"{year}-08-14", "electric", 50, width_m]
        cells += [species, *catches, *(value(n) for value in more.values())]
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"
