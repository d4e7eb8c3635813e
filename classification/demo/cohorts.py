"""An invented stock with ages, whose survival falls, for trying the population model on."""

import numpy as np

from surveys.records import CatchRecord, FishRecord

AGED_SPECIES, AGES = "Dace", 9
EFFICIENCY = np.array([0.2, 0.6, *[1] * (AGES - 2)])
LENGTH_MM = 250 - 198 * np.exp(-0.28 * np.arange(AGES))


class Cohorts:
    def __init__(self, seed: int, years: int) -> None:
        self.random, alive, self.seasons = np.random.default_rng([seed, AGES]), np.zeros(AGES), []
        for survival in [*[0.68] * AGES, *np.linspace(0.68, 0.36, years)]:
            alive = np.append(self.random.lognormal(0, 0.4), survival * alive[:-1])
            self.seasons.append(EFFICIENCY * alive)
        del self.seasons[:AGES]

    def catchable(self, season: int) -> float:
        """Relative to the average year."""
        return self.seasons[season].sum() / np.mean(self.seasons) / AGES

    def measure(self, catch: CatchRecord, season: int) -> None:
        """Up to 20 fish of each pass. Every other one has a scale read, sometimes too young."""
        shares = self.seasons[season] / self.seasons[season].sum()
        for number, count in enumerate(catch.fished_counts, 1):
            for n, age in enumerate(self.random.choice(AGES, min(count, 20), p=shares)):
                length_mm = round(self.random.normal(LENGTH_MM[age], 2 + 0.05 * LENGTH_MM[age]))
                reading = "" if n % 2 else f"{age - (self.random.random() < 0.03 * age)}+"
                catch.fish.append(FishRecord(number, length_mm, scale_age=reading))
