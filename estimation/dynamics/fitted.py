"""What a posterior expects of the catches, and makes of each fish."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from estimation.dynamics.ageing import Lengths, age_probabilities, length_chance
from estimation.dynamics.intervals import Draws
from estimation.dynamics.tallies import Tallies

AVERAGED = 100  # draws


class Fitted:
    def __init__(self, tallies: Tallies, draws: Draws) -> None:
        self.tallies, self.draws, self.kinds = tallies, draws, tallies.kinds
        self.years, self.oldest = tallies.years, tallies.shape.oldest
        self.available = draws["efficiency"][:, None] * draws["numbers"]
        # In a year that was sampled, the catch's ages include that year's shoaling.
        self.shares = self.available / self.available.sum(-1, keepdims=True)
        self.shares[:, tallies.arrays["sampled"]] = draws["shares"]
        self.mean_mm = (draws["weight"] * draws["mean_mm"]).sum(1)
        self.middle_mm = (self.kinds.from_mm + self.kinds.to_mm) / 2
        self.band_mm = (tallies.edges_mm[1:] + tallies.edges_mm[:-1]) / 2
        self.band = np.searchsorted(tallies.edges_mm[1:-1], self.middle_mm, "right")
        self.is_read = self.kinds.evidence <= self.oldest

    def _mean(self, of_draw: Callable[[int], np.ndarray]) -> Any:
        some = range(0, len(self.shares), max(1, len(self.shares) // AVERAGED))
        return sum(map(of_draw, some)) / len(some)

    def _lengths(self, draw: int, years: np.ndarray) -> Lengths:
        parts = {name: self.draws[name][draw] for name in ("mean_mm", "sd_mm", "weight", "stray")}
        return Lengths(**parts, longest_mm=self.tallies.arrays["longest_mm"]).of_years(years)

    def _ages(self, draw: int, evidence: np.ndarray) -> np.ndarray:
        year, matrix = self.kinds.year, self.draws["matrix"][draw]
        limits = self.kinds.from_mm, self.kinds.to_mm
        lengths = self._lengths(draw, year)
        return age_probabilities(self.shares[draw, year], lengths, matrix, *limits, evidence)

    @cached_property
    def ages(self) -> np.ndarray:
        """P(age) for each kind of fish."""
        return self._mean(lambda draw: self._ages(draw, self.kinds.evidence))

    @cached_property
    def expected_readings(self) -> np.ndarray:
        """P(reading) for each kind of fish, from its year and length alone."""
        unread = np.full_like(self.kinds.evidence, self.oldest + 1)
        return self._mean(lambda draw: self._ages(draw, unread) @ self.draws["matrix"][draw])

    def by_year(self, values: np.ndarray) -> np.ndarray:
        """Adds up a value for each kind of fish, over all the fish of each year."""
        totals = np.zeros((len(self.years), *values.shape[1:]))
        np.add.at(totals, self.kinds.year, (self.kinds.number * values.T).T)
        return totals

    def by_band(self, values: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(self.years), len(self.band_mm), *values.shape[1:]))
        counted = self.kinds.number * ~self.kinds.is_range
        np.add.at(totals, (self.kinds.year, self.band), (counted * values.T).T)
        return totals

    @cached_property
    def predicted_lengths(self) -> np.ndarray:
        """Shares of each year's measured fish, by band and age."""
        edges_mm = np.append(self.tallies.edges_mm[:-1], np.inf)[:, None]
        years, limits = np.arange(len(self.years))[:, None], (edges_mm[:-1], edges_mm[1:])
        joint = self._mean(
            lambda d: self.shares[d, :, None] * length_chance(*limits, self._lengths(d, years))
        )
        # Where only some of the fry were measured, they are fewer among the lengths.
        counted = self.by_year(self.ages * ~self.kinds.is_measured[:, None])
        caught = self.by_year(np.ones(len(self.ages)))[:, None] * self.shares.mean(0)
        joint *= np.clip(1 - counted / np.maximum(caught, 1e-9), 1e-6, 1)[:, None]
        return joint / joint.sum((1, 2), keepdims=True)

    @cached_property
    def observed_lengths(self) -> np.ndarray:
        """Fish by year and band. Those given as a range are spread over it as predicted."""
        kinds, edges_mm = self.kinds, self.tallies.edges_mm
        counts, predicted = self.by_band(np.ones(len(kinds.year))), self.predicted_lengths.sum(-1)
        for kind in np.flatnonzero(kinds.is_range & kinds.is_measured):
            weights = np.diff(np.clip(edges_mm, kinds.from_mm[kind], kinds.to_mm[kind]))
            weights[self.band[kind]] += 1e-9
            weights *= predicted[kinds.year[kind]] + 1e-12
            counts[kinds.year[kind]] += kinds.number[kind] * weights / weights.sum()
        return counts

    @cached_property
    def readings(self) -> np.ndarray:
        """For each kind of fish, a 1 at its reading, if it has one."""
        return np.eye(self.oldest + 4)[self.kinds.evidence, : self.oldest + 1]
