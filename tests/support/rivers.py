"""Simulated rivers with a known stock, and trials of the reach methods on them.

Densities are lognormal, which the methods do not assume, and each round has its own efficiency.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from estimation.methods import planning
from estimation.methods.change import Pairs, change
from estimation.methods.passes import Expected
from estimation.methods.reach import Unfished, class_chances, reach_draws, sharing, single_pass
from estimation.methods.removal import carle_strub
from estimation.methods.totals import added, total_stock
from estimation.methods.trend import LEAST_YEARS, comparable, trend

EFFICIENCY, PHI, SHARED = (
    0.62,
    0.07,
    0.3,
)  # of pass 1; the share of its variance that a round shares
BOUNDARIES_PER_M2 = np.array([0.21, 0.12, 0.05, 0.02, 0])


def calibration(sites, mean=1.0):
    size = 1 / PHI - 1
    expected = Expected.of(np.full(sites, EFFICIENCY * size), (1 - EFFICIENCY) * size, mean, 0.62)
    return expected, sharing(expected, SHARED)


def lognormal(luck, variation, size=None):
    """With a mean of 1."""
    sd = np.sqrt(np.log1p(variation**2))
    return luck.lognormal(-(sd**2) / 2, sd, size)


@dataclass
class River:
    areas_m2: np.ndarray
    fish: np.ndarray

    @classmethod
    def of(cls, luck, sections=60, per_m2=0.2, variation=0.8, area_variation=0.0):
        areas_m2 = 200 * lognormal(luck, area_variation, sections)
        return cls(areas_m2, luck.poisson(areas_m2 * per_m2 * lognormal(luck, variation, sections)))


def fished(luck, fish, singles=0):
    """Three passes at each site, but only one at the first few."""
    sd = np.sqrt(PHI / (EFFICIENCY * (1 - EFFICIENCY)))
    shifts = np.sqrt(SHARED) * luck.normal() + np.sqrt(1 - SHARED) * luck.normal(size=len(fish))
    chance, left, catches = expit(1.07 * logit(EFFICIENCY) + 1.05 * sd * shifts), fish, []
    for _ in range(3):
        catches.append(luck.binomial(left, chance))
        left = left - catches[-1]
    table = np.column_stack(catches).astype(float)
    table[:singles, 1:] = np.nan
    return table


def estimated(catches):
    """Rows of estimates, their variances, and their shifts with the two shared errors."""
    figures, is_single = np.zeros((4, len(catches))), np.isnan(catches[:, 1])
    if is_single.any():
        shared = calibration(is_single.sum())[1]
        figures[:, is_single] = single_pass(catches[is_single, 0], EFFICIENCY, shared)
    if not is_single.all():
        fit = carle_strub(catches[~is_single])
        figures[:2, ~is_single] = fit.estimate, np.nan_to_num(fit.se) ** 2
    return figures


def sampled_total(luck, river, count, method="simple", singles=0):
    picks = planning.draw(count, river.areas_m2, method == "proportional", luck)
    fish, variances, *errors = estimated(fished(luck, river.fish[picks], singles))
    whole = len(river.fish), river.areas_m2.sum()
    total = total_stock(method, fish, variances, river.areas_m2[picks], *whole)
    return added([total], sum((error @ total.weights) ** 2 for error in errors))


def coverage(count, method="simple", singles=0, trials=1000, **river):
    luck, covered = np.random.default_rng(count), 0
    for _ in range(trials):
        stream = River.of(luck, area_variation=0.3 * (method != "simple"), **river)
        total = sampled_total(luck, stream, count, method, singles)
        lower, upper = total.limits() if total.estimate else (0, np.inf)
        covered += lower <= stream.fish.sum() <= upper
    return covered / trials


def reach_trials(trials, seed=1):
    """For the sites fished and the reach: each class's probability, and whether it was right."""
    luck, claimed, right = np.random.default_rng(seed), [], []
    for _ in range(trials):
        river = River.of(luck, 40, luck.lognormal(np.log(0.09), 0.9), luck.uniform(0.5, 1.1), 0.3)
        count = luck.choice([2, 4, 8, 16])
        areas_m2, rest_m2 = river.areas_m2[:count], river.areas_m2[count:].sum()
        catches = fished(luck, river.fish[:count], luck.choice([0, count // 2, count]))
        draws = reach_draws(
            *(catches, areas_m2, *calibration(count, 0.18 * areas_m2)),
            *(np.zeros(count), [Unfished(rest_m2, 40 - count)]),
        )
        for fish, sections in zip(draws, (count, 40), strict=True):
            ceilings = np.floor(BOUNDARIES_PER_M2 * river.areas_m2[:sections].sum())
            claimed.append(class_chances(fish, ceilings, np.nansum(catches)))
            right.append(np.arange(6) == (river.fish[:sections].sum() <= ceilings).sum())
    return (np.reshape(part, (trials, 2, 6)) for part in (claimed, right))


def change_alarms(count, singles=0, trials=1000, factor=1.0, sections=200):
    """How often the ratio's limits, Wilcoxon's test and both show a change. Sites correlate 0.7."""
    luck, alarms = np.random.default_rng(count), []
    for _ in range(trials):
        lasting = 40 * lognormal(luck, 0.67, count)
        rounds = [luck.poisson(f * lasting * lognormal(luck, 0.36, count)) for f in (1, factor)]
        both = np.stack([estimated(fished(luck, fish, singles)) for fish in rounds], 1)
        found = change([Pairs(sections, *both)])
        by_limits = abs(found.difference.estimate) > found.difference.reach()
        alarms.append((by_limits, found.wilcoxon_p < 0.05, by_limits and found.wilcoxon_p < 0.05))
    return np.mean(alarms, 0)


def trend_trials(sites, years, trials=500, rate=0.0, memory=0.0, mean_fish=30):
    """The share of alarms, and the mean rate. Better sites join later, and visits are missed."""
    luck, found = np.random.default_rng(sites + years), []
    while len(found) < trials:
        site, year = np.indices((sites, years)).reshape(2, -1)
        kept = (luck.random(len(site)) < (0.67 if sites > 1 else 1)) & (
            year >= site * years / sites / 2
        )
        site, year, shared = site[kept], year[kept], [luck.normal(0, 0.25)]
        for _ in range(years):
            shared.append(memory * shared[-1] + luck.normal(0, 0.25 * np.sqrt(1 - memory**2)))
        level = (
            mean_fish * np.sort(lognormal(luck, 0.8, sites))[site] * lognormal(luck, 0.4, len(site))
        )
        fish = luck.poisson(level * np.exp(np.array(shared)[year] + rate * year))
        counts, variances, *_ = estimated(fished(luck, fish))
        keep = comparable(site, year, counts)
        if len(set(year[keep])) >= LEAST_YEARS:
            fit = trend(
                site[keep], year[keep], counts[keep], variances[keep], np.full(keep.sum(), 200)
            )
            found.append((fit.p < 0.05, fit.rate))
    return np.mean(found, 0)


def planned_precision(sections, trials=1000):
    """The sections that class 2 asks for, and the true root mean square error that they give."""
    luck, errors = np.random.default_rng(sections), []
    count = int(np.ceil(planning.sections_needed(0.1, 0.8, sections)))
    for _ in range(trials):
        river = River.of(luck, sections)
        errors.append(sampled_total(luck, river, count).estimate / river.fish.sum() - 1)
    return count, np.sqrt(np.mean(np.square(errors)))
