"""What a budget buys, as it is shared between single passes and three-pass depletions.

These are first-order approximations, which the tests hold to simulation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, nctdtr, ndtr, stdtrit

from estimation.methods.removal.precision import unit_variances
from estimation.methods.results import TAIL

# Wyatt and Lacey (1999), Table 1.1: four people fish three depletions a day, or six single passes.
DEPLETION_DAYS, SINGLE_PASS_DAYS = 4 / 3, 2 / 3
QUANTILES = (np.arange(200) + 0.5) / 200
DOUBT_IN_DENSITY = 0.5  # our assumption: the SD of the log of the reach's, about the one given


@dataclass(frozen=True)
class Setting:
    total_sections: int
    fish_a_section: float
    variation: float  # between sections
    correlation: float  # between occasions
    efficiency: float
    phi: float  # of a site's own efficiency
    calibration_sd: float  # of the logit, shared by all sites and occasions
    occasion_sd: float
    boundaries: Sequence[float] = ()  # of the classes, in fish a section


class Outcome(NamedTuple):
    depletions: int
    single_passes: int
    precision: float  # SE ÷ total
    reach_misgraded: float
    site_misgraded: float
    power: float


def _own_variances(setting: Setting, fish: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of a site's estimate by depletion, and by one pass."""
    mean, phi = setting.efficiency, setting.phi
    # A site that fishes badly is much the worse estimated, so average over efficiencies too.
    nodes = np.clip(
        mean + math.sqrt(3 * phi * mean * (1 - mean)) * np.array([-1, 0, 1]), 0.15, 0.99
    )
    unit = unit_variances(np.full(3, 3.0), nodes)[0] @ np.array([1, 4, 1]) / 6
    return unit * fish, (1 - mean) / mean * fish * (1 + phi * np.maximum(fish - 1, 0))


def _misgraded(
    true: np.ndarray, precision: np.ndarray | float, boundaries: Sequence[float]
) -> float:
    """The mean chance that a lognormal estimate falls in another class."""
    if not boundaries:
        return math.nan
    edges = np.log([1e-300, *sorted(boundaries), 1e300])
    sd, own = (
        np.sqrt(np.log1p(np.maximum(precision, 1e-9) ** 2)),
        np.searchsorted(edges, np.log(true)),
    )
    below, above = (ndtr((edges[at] - np.log(true)) / sd) for at in (own - 1, own))
    return float(1 - np.mean(above - below))


def outcome(setting: Setting, depletions: int, single_passes: int, decline: float) -> Outcome:
    """For two or more sites. The power is of two such surveys, of the same sections."""
    sites, shape, mean = depletions + single_passes, setting.variation**-2, setting.fish_a_section
    fish = np.maximum(mean * gammaincinv(shape, QUANTILES) / shape, 1e-6)
    single, slope = single_passes / sites, 1 - setting.efficiency
    of_depletion, of_single = _own_variances(setting, fish)
    between = (1 / sites - 1 / setting.total_sections) * setting.variation**2
    within = ((1 - single) * of_depletion + single * of_single).mean() / mean**2 / sites
    occasion, calibration = (slope * sd for sd in (setting.occasion_sd, setting.calibration_sd))
    precision = math.sqrt(between + within + single**2 * (occasion**2 + calibration**2))

    sampling = between * (1 - setting.correlation) + within
    variance = 2 * (sampling + (single * occasion) ** 2)
    freedom = min((sites - 1) * (variance / 2 / sampling) ** 2, 1e4)
    shift = -math.log1p(-decline) / math.sqrt(variance)
    missed = nctdtr(freedom, shift, stdtrit(freedom, 1 - TAIL))

    alone = np.sqrt(of_single / fish**2 + occasion**2 + calibration**2)
    at_site = [_misgraded(fish, cv, setting.boundaries) for cv in (of_depletion**0.5 / fish, alone)]
    doubt = np.exp(DOUBT_IN_DENSITY * np.sqrt(3) * (2 * QUANTILES - 1))
    return Outcome(
        depletions,
        single_passes,
        precision,
        _misgraded(mean * doubt, precision, setting.boundaries),
        (1 - single) * at_site[0] + single * at_site[1],
        1 - float(np.nan_to_num(missed)),  # SciPy gives NaN far out in the tail
    )


def affordable(
    budget_days: float, depletion_days: float, single_pass_days: float, total_sections: int
) -> list[tuple[int, int]]:
    """Depletions and single passes, from all of one to all of the other, of two sites or more."""
    most, found = min(int(budget_days / depletion_days + 1e-9), total_sections), []
    for depletions in sorted({round(most * quarter / 4) for quarter in range(5)}, reverse=True):
        left = int((budget_days - depletions * depletion_days) / single_pass_days + 1e-9)
        singles = 0 if depletions == most else min(left, total_sections - depletions)
        found += [(depletions, singles)] if depletions + singles >= 2 else []
    return found or [
        (0, n) for n in [min(int(budget_days / single_pass_days), total_sections)] if n > 1
    ]
