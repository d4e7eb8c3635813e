"""Simulated fish populations, whose truth is known. It shares no code with the model."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit, logit

from estimation.dynamics.observations import Abundance, Fish, Observations
from fisheries_site.downloads import csv_lines

FIRST_YEAR, RUN_IN, AGES = 2000, 25, 25


def _next_length(curve, length, limit, rate):
    fading = np.exp(-rate)
    if curve == "gompertz":
        return limit * (length / limit) ** fading
    if curve == "logistic":
        return limit / (1 + (limit / length - 1) * fading)
    return length + (limit - length) * (1 - fading)


@dataclass
class Population:
    seed: int = 1
    years: int = 20
    gaps: tuple = ()
    fish_a_year: int = 600
    read_a_band: int = 8  # of each 10 mm
    survival: tuple = (0.55, 0.55)  # in the first year and the last
    survival_sd: float = 0.12
    cohort_survival_sd: float = 0.0
    recruitment_sd: float = 0.6
    recruitment_change: float = 1.0  # from the first year to the last
    half_stock: float = 0.0  # the eggs that give half the most recruits; 0 for no dependence
    curve: str = "von_bertalanffy"
    growth_rate: float = 0.28
    late_share: float = 0.0  # of fry, which are three fifths of the size
    efficiency: tuple = (0.2, 0.6)
    under_read: float = 0.04  # for each year of age
    over_read: float = 0.05
    shoaling_sd: float = 0.0
    stray: float = 0.0
    abundance_cv: float = 0.15
    warmth_on_recruitment: float = 0.0  # for each SD of a covariate
    warmth_on_survival: float = 0.0
    warmth_on_growth: float = 0.0
    kill_year: int = -99  # nine tenths of all the fish die just before its survey
    truth: dict = field(default_factory=dict)

    def observe(self):
        """Fills in `truth` as it goes."""
        luck, fish, abundance = np.random.default_rng(self.seed), [], []
        self.truth = {name: [] for name in ("recruitment", "survival", "ages")} | {"warmth": {}}
        numbers, own, lengths = np.full(AGES, 1.0), np.zeros(AGES), np.full((2, AGES), 150.0)
        survival, warmth = 0.5, luck.normal(size=RUN_IN + self.years + 1)
        for step, y in enumerate(range(-RUN_IN, self.years)):
            time = max(y, 0) / (self.years - 1)
            eggs = (0.5 * numbers * 1e-3 * lengths[0] ** 3)[2:].sum()
            born = 20 * self.recruitment_change**time * eggs / (self.half_stock + eggs)
            born *= np.exp(
                luck.normal(self.warmth_on_recruitment * warmth[step], self.recruitment_sd)
            )
            if y == self.kill_year:
                born, survival = born / 10, survival / 10
                self.truth["survival"][-1] /= 10
            numbers = np.append(born, (numbers * survival)[:-1])
            own = np.append(luck.normal(0, self.cohort_survival_sd), own[:-1])
            level = logit(np.interp(time, (0, 1), self.survival)) + luck.normal(0, self.survival_sd)
            survival = expit(level + own + self.warmth_on_survival * warmth[step + 1])
            rate = self.growth_rate * np.exp(
                luck.normal(self.warmth_on_growth * warmth[step], 0.08)
            )
            fry = 52 * np.exp(luck.normal(0, 0.05)) * np.array([1, 0.6])
            lengths = np.column_stack([fry, _next_length(self.curve, lengths, 250, rate)[:, :-1]])
            if y < 0:
                continue
            year = FIRST_YEAR + y
            self.truth["recruitment"].append(born)
            self.truth["survival"].append(np.average(survival[:6], weights=numbers[:6]))
            self.truth["warmth"][str(year)] = 15 + 2 * warmth[step]
            if y not in self.gaps:
                available = numbers * np.append(self.efficiency, np.ones(AGES))[:AGES]
                total = available.sum() * luck.lognormal(0, self.abundance_cv)
                abundance.append(Abundance(year, total, self.abundance_cv * total))
                fish += self._catch(luck, year, available, lengths)
        return Observations(fish, abundance)

    def write(self, folder):
        """The two files that `fit_dynamics` reads."""
        found = self.observe()
        fish, abundance = (
            folder / f"{name}_{self.fish_a_year}.csv" for name in ("fish", "abundance")
        )
        fish.write_text("".join(csv_lines([Fish._fields[:3], *(one[:3] for one in found.fish)])))
        abundance.write_text("".join(csv_lines([Abundance._fields, *found.abundance])))
        return fish, abundance

    def _catch(self, luck, year, available, lengths):
        size, weights = self.fish_a_year, available * luck.lognormal(0, self.shoaling_sd, AGES)
        ages = luck.choice(AGES, size, p=weights / weights.sum())
        mean = lengths[(luck.random(size) < self.late_share).astype(int), ages]
        measured = luck.normal(mean, 2 + 0.05 * mean)
        measured = np.where(luck.random(size) < self.stray, luck.uniform(10, 400, size), measured)
        slip = luck.random(size)
        readings = (
            ages - (slip < np.minimum(self.under_read * ages, 0.5)) + (slip > 1 - self.over_read)
        )
        self.truth["ages"] += ages.tolist()
        taken = np.zeros(100, int)
        for length, reading in zip(measured.round().tolist(), readings.tolist(), strict=True):
            taken[band := int(length // 10)] += 1
            yield Fish(year, length, reading if taken[band] <= self.read_a_band else None)
