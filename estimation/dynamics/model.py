"""The six sub-models, as one NumPyro model. Every prior here is our assumption.

Processes are worked out in a table of cohorts by ages, which starts with the cohorts born before
the first year. Every site is placed so that 0 is a fair start.
"""

from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
from jax.nn import log_sigmoid, sigmoid, softmax
from jax.scipy.special import erf
from numpyro.distributions import Normal

from estimation.dynamics.ageing import Lengths, evidence_chance, length_chance
from estimation.dynamics.stock import FEMALE_SHARE, log_stock_effect
from estimation.dynamics.tallies import Shape

LEAST_ERROR = 0.05  # of an abundance, since chance alone moves a real stock off the model's path
# The likeliest SD of each set of effects, with those that data tend to say least about first.
SPREADS = {
    "shoals": 0.12,
    "young_shoals": 0.2,
    "survival_cohort": 0.15,
    "survival_year": 0.15,
    "growth_cohort": 0.08,
    "growth_year": 0.08,
    "late": 0.4,
    "fry_length": 0.06,
    "recruitment": 0.6,
}
# On these scales of length, each curve closes a fixed share of its gap to the limit each year.
CURVES = {
    "von_bertalanffy": (lambda length: length, lambda scaled: scaled),
    "gompertz": (jnp.log, jnp.exp),
    "logistic": (jnp.reciprocal, lambda scaled: 1 / jnp.maximum(scaled, 0.2)),
}


def normal(name: str, centre: Any, sd: Any, *size: int) -> Any:
    if 0 in size:
        return jnp.zeros(size)
    return centre + sd * numpyro.sample(name, Normal(jnp.zeros(size), 1.0))


def positive(name: str, centre: Any, log_sd: float, *size: int) -> Any:
    return centre * jnp.exp(normal(name, 0, log_sd, *size))


def spread(name: str, standard: Any) -> Any:
    return SPREADS[name] * jnp.exp(0.8 * standard)


class Population:
    """Calling it runs the model, and returns what was worked out on the way."""

    def __init__(self, shape: Shape, data: dict[str, Any]) -> None:
        self.shape, self.data = shape, data
        self.cohorts = shape.earlier + shape.years
        self.is_earlier = np.arange(self.cohorts) < shape.earlier
        self.time = np.append(np.full(shape.earlier, -0.5), np.linspace(-0.5, 0.5, shape.years))
        self.ages = np.arange(shape.tracked)
        self.year_of = np.minimum(np.arange(self.cohorts)[:, None] + self.ages, self.cohorts - 1)
        self.cohort_of = np.arange(shape.earlier, self.cohorts)[:, None] - self.ages
        self.younger = np.triu(np.ones((shape.tracked, shape.tracked)), 1)
        self.out: dict[str, Any] = {}

    def __call__(self) -> dict[str, Any]:
        numbers = self.numbers_alive()
        lengths = self.grouped_lengths(numbers, self.mean_mm)
        self.sampling(self.grouped(numbers), lengths)
        return self.out

    def effects(self, name: str, size: int, about: Any = 0.0) -> Any:
        """Each is Normal(0, an unknown SD). The sampler sees them less `about`."""
        if not size:
            return jnp.zeros(0)
        sd = self.out[f"{name}_sd"] = spread(name, normal(f"{name}_sd", 0, 1))
        return about + numpyro.sample(name, Normal(jnp.zeros(size) - about, sd))

    def covariates(self, process: str, sd: float) -> Any:
        """A year's value acts on the twelve months up to that year's survey."""
        values = self.data[f"{process}_covariates"]
        self.out[f"{process}_slopes"] = normal(f"{process}_slopes", 0, sd, len(values))
        return self.out[f"{process}_slopes"] @ values

    def varying(self, process: str, by: str, slope_sd: float) -> tuple[Any, Any]:
        """What is added to a rate in the year from each survey, and for each cohort."""
        parts = {"year": self.covariates(process, slope_sd)[1:], "cohort": jnp.zeros(self.cohorts)}
        for kind in parts if by == "both" else (by,):
            parts[kind] += self.effects(f"{process}_{kind}", self.cohorts)
        return parts["year"], parts["cohort"]

    def by_year(self, table: Any) -> Any:
        return table[..., self.cohort_of, self.ages]

    def grouped(self, table: Any) -> Any:
        """With the oldest ages added into the plus group."""
        oldest = self.shape.oldest
        return table @ np.eye(oldest + 1)[np.minimum(self.ages, oldest)]

    def log_survival(self) -> tuple[Any, Any]:
        """By cohort and age, and roughly by year."""
        shape = self.shape
        level = normal("survival", 0, 1.3) + normal("survival_trend", 0, 1) * self.time
        # The years before the first are seen only through the old fish that they left.
        level += normal("survival_earlier", 0, 0.4) * self.is_earlier
        yearly, own = self.varying("survival", shape.survival, 0.5)
        trend = level[:, None] if shape.survival == "cohort" else level[self.year_of]
        logit = trend + own[:, None] + jnp.zeros(shape.tracked)
        # Normal year effects would smooth a kill away, so a year that may have had one is set free.
        killed = log_sigmoid(normal("kill", 0, 2.5, shape.kills)) @ self.data["kills"]
        killed = jnp.append(killed[1:], 0)
        log_survival = log_sigmoid(logit + yearly[self.year_of]) + killed[self.year_of]
        log_old_age = log_sigmoid(normal("old_age", 0.5, 1.5)) * (self.ages >= shape.oldest)
        self.out |= {
            "survival_at_age": jnp.exp(self.by_year(log_survival)),
            "last_logit": level[-1],
            "last_cohorts": self.by_year(logit)[-1] - level[-1],
            "old_age": jnp.exp(log_old_age),
        }
        return log_survival + log_old_age, log_sigmoid(level + yearly) + killed

    def growth(self) -> Any:
        """Mean length by mode, year and age. It works in units of the oldest age's length."""
        shape, (to_scale, from_scale) = self.shape, CURVES[self.shape.curve]
        oldest_mm = positive("oldest_mm", self.data["oldest_mm"], 0.3)
        fry = positive("fry_mm", self.data["fry_mm"], 0.4) / oldest_mm
        rate = positive("growth_rate", 0.3, 0.8)
        limit = to_scale(fry) + (to_scale(1.0) - to_scale(fry)) / -jnp.expm1(-rate * shape.oldest)
        yearly, own = self.varying("growth", shape.growth, 0.25)
        yearly += normal("growth_earlier", 0, 0.3) * self.is_earlier
        rates = rate * jnp.exp(yearly[self.year_of] + own[:, None])
        born = self.effects("fry_length", self.cohorts)
        covariates = self.data["growth_covariates"][:, :-1]
        born += normal("fry_slopes", 0, 0.1, len(covariates)) @ covariates
        starts, self.mode_weight = (fry * jnp.exp(born))[None], jnp.ones((1, 1, 1))
        if shape.modes == 2:
            starts = jnp.concatenate([starts, starts * sigmoid(normal("late_size", 0.5, 0.7))])
            share = self.effects("late", self.cohorts)
            late = sigmoid(normal("late_share", -0.5, 0.8) + share)[self.cohort_of]
            self.mode_weight = jnp.stack([1 - late, late])
        scaled = limit + (to_scale(starts)[..., None] - limit) * jnp.exp(-rates @ self.younger)
        return oldest_mm * from_scale(self.by_year(scaled))

    def numbers_alive(self) -> Any:
        """By year and age."""
        shape, earlier = self.shape, self.shape.earlier
        log_survival, yearly = self.log_survival()
        log_surviving = log_survival @ self.younger
        # Catches fix each cohort's size only against the survivors of those before it.
        drift = jnp.cumsum(jnp.pad(yearly[:-1] - np.log(0.5), (1, 0)))
        drift -= drift[earlier:].mean()
        self.mean_mm = self.growth()
        level = normal("recruits", self.data["log_abundance"].mean(), 2)
        # Were survival alone allowed a trend, it would take the blame for one in recruitment.
        trend = normal("recruitment_trend", 0, 1) * self.time
        expected = level + trend + self.covariates("recruitment", 0.5)[:-1]
        expected += normal("failure", -1, 2.5, shape.low_years) @ self.data["low_years"]
        before = drift[:earlier] + numpyro.sample("earlier", Normal(-drift[:earlier], 1.0))
        departure = self.effects("recruitment", shape.years, drift[earlier:])
        log_recruits = expected + jnp.concatenate([before, departure])
        numbers = jnp.exp(self.by_year(log_recruits[:, None] + log_surviving))
        if shape.has_curve_of_stock:
            departure = self.stock_and_recruitment(numbers, departure)
        self.out |= {
            "log_recruits": log_recruits,
            "recruit_level": level,
            "last_level": level + trend[-1],
            "departure": departure,
            "last_numbers": numbers[-1],
        }
        return numbers

    def stock_and_recruitment(self, numbers: Any, about_level: Any) -> Any:
        """A year's recruits come from the fish alive at the survey before."""
        (a, b), sd = self.data["fecundity"], self.out["recruitment_sd"]
        each = (
            FEMALE_SHARE * self.data["maturity"] * (self.mode_weight * a * self.mean_mm**b).sum(0)
        )
        eggs = (numbers * each).sum(1)
        usual = jnp.exp(jnp.log(eggs[:-1]).mean())
        dependence = sigmoid(normal("dependence", -0.5, 1.5))
        curve = jnp.pad(log_stock_effect(eggs[:-1] / usual, dependence, jnp), (1, 0))
        # The eggs depend on the recruits, so their prior is moved onto the curve afterwards.
        moved = Normal(curve, sd).log_prob(about_level) - Normal(0.0, sd).log_prob(about_level)
        numpyro.factor("beverton_holt", moved.sum())
        self.out |= {"eggs": eggs, "eggs_each": each[-1], "usual_eggs": usual}
        self.out["dependence"] = dependence
        return about_level - curve

    def grouped_lengths(self, numbers: Any, mean_mm: Any) -> Lengths:
        """The plus group's lengths have the mean and variance of its mixture of ages."""
        middle_mm = jnp.sqrt(self.data["fry_mm"] * self.data["oldest_mm"])
        power = normal("length_sd_power", 0.7, 0.4)
        sd_mm = positive("length_sd_mm", 0.1 * middle_mm, 0.7) * (mean_mm / middle_mm) ** power
        weights = self.mode_weight * numbers
        total = self.grouped(weights)
        mean = self.grouped(weights * mean_mm) / total
        variance = self.grouped(weights * (sd_mm**2 + mean_mm**2)) / total - mean**2
        stray = sigmoid(normal("stray", -6, 1.5))
        weight, sd = total / total.sum(0), jnp.sqrt(variance)
        self.out |= {"mean_mm": mean, "sd_mm": sd, "weight": weight, "stray": stray}
        return Lengths(mean, sd, weight, stray, self.data["longest_mm"])

    def reading(self) -> Any:
        """The odds of reading too young, and too old, are in doubt for all ages and for each."""
        ages = self.shape.oldest + 1
        shifts = normal("misreading", 0, 1, 2, 1, 1) + normal("misreading_age", 0, 0.4, 2, ages, 1)
        sides = np.stack([np.tri(ages, k=-1), np.tri(ages, k=-1).T])
        odds = self.data["matrix"] * jnp.exp(self.data["reading_doubt"] * (shifts * sides).sum(0))
        self.out["matrix"] = odds / odds.sum(1, keepdims=True)
        return self.out["matrix"]

    def sampling(self, numbers: Any, lengths: Lengths) -> None:
        data, young, ages = self.data, self.shape.full_age, self.shape.oldest + 1
        efficiency = jnp.concatenate(
            [positive("efficiency", 0.5, 2, young), jnp.ones(ages - young)]
        )
        available = efficiency * numbers
        self.out["abundance_sd"] = jnp.hypot(LEAST_ERROR, positive("abundance_sd", 0.08, 1))
        variance = data["abundance_variance"] + self.out["abundance_sd"] ** 2
        expected = Normal(jnp.log(available.sum(1))[data["estimated"]], jnp.sqrt(variance))
        numpyro.sample("abundances", expected, obs=data["log_abundance"])

        sampled = data["sampled"]
        shoals = (
            jnp.concatenate(
                [
                    self.effects("young_shoals", young * len(sampled)),
                    self.effects("shoals", (ages - young) * len(sampled)),
                ]
            )
            .reshape(ages, -1)
            .T
        )
        shares = softmax(jnp.log(available)[sampled] + shoals)
        seen = lengths.of_years(sampled[:, None])
        chance = length_chance(data["from_mm"], data["to_mm"], seen, jnp, _normal_cdf)
        # The true age is summed out.
        cells = (shares[:, None] * chance) @ evidence_chance(self.reading(), jnp).T
        numpyro.factor("fish", (data["counts"] * jnp.log(cells)).sum())
        # No more can be caught than are there: such young fish must die faster than their elders.
        excess = jnp.maximum(efficiency, 1)
        self.out |= {
            "numbers": numbers * excess,
            "efficiency": efficiency / excess,
            "excess": excess,
        }
        for name in ("log_recruits", "recruit_level"):
            self.out[name] += jnp.log(excess[0])
        self.out |= {"shoals": shoals, "shares": shares}


def _normal_cdf(z: Any) -> Any:
    # Rougher than ndtr in the far tails, where strays take over, and much quicker.
    return 0.5 * erf(z * 0.5**0.5)
