"""How many fish a reach holds, given the catches of some of its sections.

Within a stratum, sections' densities are gamma about its mean. All the sites share one error in
their logit efficiency, which more sites therefore cannot average away. The posterior of that error,
the spread and the means is worked out on a grid, and totals are drawn from it with a fixed seed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammaln, logsumexp

from estimation.methods.calibrated import log_catching
from estimation.methods.catches import Floats, catch_table
from estimation.methods.passes import Expected

DRAWS = 4000
ERRORS = np.linspace(-4, 4, 33)  # in SDs
# The coefficient of variation between sections: 0.8 from Bohlin's Table 3, with our own doubt.
STANDARD = np.linspace(-3, 3, 13)
VARIATIONS = 0.8 * np.exp(0.35 * STANDARD)
MEAN_STEPS, MOST_PRIOR_SHAPE = 61, 1.0


class Sharing(NamedTuple):
    """Of each site's efficiency: its own Beta's α + β, and the SDs of its logit's shared errors."""

    size: Floats
    calibration_sd: Floats
    occasion_sd: Floats


class Unfished(NamedTuple):
    area_m2: float
    sections: float


class ReachDraws(NamedTuple):
    fished: Floats
    whole: Floats


def sharing(expected: Expected, occasion_share: ArrayLike) -> Sharing:
    """Moves a share of the variance between surveys into an error of the whole occasion."""
    mean, phi = expected.efficiency, 1 / (expected.alpha + expected.beta + 1)
    share = np.asarray(occasion_share)
    occasion_sd = np.sqrt(share * phi / (mean * (1 - mean)))
    return Sharing((1 - share * phi) / ((1 - share) * phi) - 1, expected.efficiency_se, occasion_sd)


def single_pass(
    caught: ArrayLike, efficiency: Floats | float, shared: Sharing
) -> tuple[Floats, ...]:
    """An estimate to add up, its own variance, and its shifts with each shared error.

    It is catch ÷ efficiency. The likeliest population runs low, and would lower every total.
    """
    fish, odds = np.atleast_1d(caught) / efficiency, (1 - efficiency) / efficiency
    phi = 1 / (shared.size + 1)
    variance = odds * fish * (1 + phi * np.maximum(fish - 1, 0)) / (1 + odds * phi)
    slope = fish * (1 - efficiency)
    return fish, variance, slope * shared.calibration_sd, slope * shared.occasion_sd


def _missed(caught: float, efficiency: float) -> tuple[Floats, Floats]:
    """Numbers of fish not caught, one by one and then in widening steps, with those steps."""
    most = 60 * (caught + 10) / efficiency
    far = np.unique(np.round(np.geomspace(40, most, int(np.log(most / 40) / 0.04))))
    missed = np.append(np.arange(40.0), far)
    return missed, np.gradient(missed)


class _Site:
    def __init__(self, counts: Floats, area_m2: float, expected: Expected, shared: Sharing) -> None:
        table, self.area_m2 = catch_table([counts]), area_m2
        missed, steps = _missed(table.total[0], expected.efficiency[0])
        sd = np.hypot(shared.calibration_sd, shared.occasion_sd)
        # Stretched, so that the mean efficiency over the shared error stays the calibration's.
        centre = np.log(expected.alpha / expected.beta) * np.sqrt(1 + 0.346 * shared.occasion_sd**2)
        logit = np.clip(centre + sd * ERRORS, -12, 12)[:, None, None]
        a, b, rows = shared.size * expit(logit), shared.size * expit(-logit), np.array([0])
        self.fish = table.total[0] + missed
        logs = log_catching(table, rows, a, b, expected.later, missed[None])[:, 0]
        logs += gammaln(self.fish + 1) - gammaln(missed + 1) + np.log(steps)
        self.catching = np.exp(logs - logs.max())  # by shared error and population

    def present(self, shapes: Floats, means_per_m2: Floats) -> Floats:
        """The negative binomial chance of each population, along a new last axis."""
        k, mean = shapes[..., None], means_per_m2[..., None] * self.area_m2
        ways = gammaln(self.fish + k) - gammaln(k) - gammaln(self.fish + 1)
        return np.exp(ways - k * np.log1p(mean / k) - self.fish * np.log1p(k / mean))


def _pick(weights: Floats, luck: np.random.Generator) -> np.ndarray:
    """An index for each row. Evenly spread chances make the draws steadier than random ones."""
    sums = weights.cumsum(-1)
    chances = (luck.permutation(DRAWS) + luck.random(DRAWS)) / DRAWS
    return (sums < chances[:, None] * sums[..., -1:]).sum(-1)


def _means(sites: Sequence[_Site], expected: Expected) -> tuple[Floats, Floats]:
    """A stratum's possible densities, closest about the likeliest, with their log prior weights."""
    area_m2 = sum(site.area_m2 for site in sites)
    caught = np.array([site.fish[0] for site in sites])
    scale = 0.15 + 0.5 / np.sqrt(len(sites))
    steps = np.linspace(-1, 1, MEAN_STEPS) * np.arcsinh(14 / scale)
    means = (caught.sum() + 0.5) / 0.7 / area_m2 * np.exp(scale * np.sinh(steps))
    shape = min(float(expected.shape.min()), MOST_PRIOR_SHAPE)
    relative = means * area_m2 / expected.mean.sum()
    # A gamma's shape near 0, with a tail long enough not to drag down a rich reach.
    return means, shape * np.log(relative) - (shape + 1) * np.log1p(shape * relative) + np.log(
        np.cosh(steps)
    )


def reach_draws(
    catches: Floats,
    areas_m2: Floats,
    expected: Expected,
    shared: Sharing,
    strata: np.ndarray,
    unfished: Sequence[Unfished],
) -> ReachDraws:
    """Draws of the fish in the sites fished, and in the reach. `strata` numbers each site's."""
    luck, shapes, parts = np.random.default_rng(1989), VARIATIONS**-2, []
    log_top = -(ERRORS[:, None] ** 2 + STANDARD**2) / 2
    for stratum in range(len(unfished)):
        rows = np.flatnonzero(strata == stratum)
        sites = [
            _Site(catches[i], areas_m2[i], expected[[i]], Sharing(*(part[i] for part in shared)))
            for i in rows
        ]
        means, logs = _means(sites, expected[rows])
        for site in sites:
            chance = np.tensordot(site.catching, site.present(shapes[:, None], means), (1, 2))
            logs = logs + np.log(chance + 1e-300)
        log_top = log_top + (evidence := logsumexp(logs, -1))
        parts.append((sites, means, np.exp(logs - evidence[..., None])))

    top = _pick(np.exp(log_top - log_top.max()).ravel(), luck)
    error, spread = np.unravel_index(top, log_top.shape)
    fished, rest = np.zeros(DRAWS), np.zeros(DRAWS)
    for (sites, means, chances), left in zip(parts, unfished, strict=True):
        level = _pick(chances[error, spread], luck)
        for site in sites:
            present = site.present(shapes[:, None], means)[spread, level]
            fished += site.fish[_pick(site.catching[error] * present, luck)]
        if left.area_m2 > 0:
            shape = shapes[spread] * left.sections
            expected_fish = luck.gamma(shape, means[level] * left.area_m2 / shape)
            rest += luck.poisson(np.minimum(expected_fish, 1e15))
    return ReachDraws(fished, fished + rest)


def class_chances(draws: Floats, ceilings: Sequence[float], caught: float) -> Floats:
    """Of A to F, given the most fish in each of B to F. No class that is possible gets none."""
    classes = (draws[:, None] <= np.array(ceilings)).sum(1)
    tops, bottoms = np.array([np.inf, *ceilings]), np.array([*ceilings, -1])
    counts = np.bincount(classes, minlength=6) + 0.1 * ((tops >= caught) & (tops > bottoms))
    return counts / counts.sum()
