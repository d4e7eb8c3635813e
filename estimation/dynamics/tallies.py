"""Observations as arrays. Fish are counted by year, length and reading, so cost ignores number."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from estimation.dynamics.ageing import NO_LIMIT_MM, reading_matrix
from estimation.dynamics.observations import OLDER, YOUNG, Fish, Observations
from estimation.dynamics.options import PROCESSES, Options

AGES_PAST_PLUS = 7  # followed one by one, then added to the plus group
MOST_BANDS = 64


class Shape(NamedTuple):
    """All that changes the compiled model. Fits of one shape share a compilation."""

    years: int
    oldest: int
    full_age: int
    has_curve_of_stock: bool
    survival: str
    growth: str
    curve: str
    modes: int
    low_years: int
    kills: int

    @property
    def tracked(self) -> int:
        return self.oldest + 1 + AGES_PAST_PLUS

    @property
    def earlier(self) -> int:
        """The cohorts born before the first year."""
        return self.tracked - 1


class Kinds(NamedTuple):
    """Each different kind of fish, once."""

    keys: list[tuple[Any, ...]]
    year: np.ndarray  # from 0
    from_mm: np.ndarray
    to_mm: np.ndarray
    evidence: np.ndarray
    number: np.ndarray
    is_measured: np.ndarray
    is_range: np.ndarray


@dataclass(frozen=True)
class Tallies:
    years: range
    shape: Shape
    kinds: Kinds
    edges_mm: np.ndarray  # of the bands, as far as all but the strays reach
    covariate_sd: dict[str, float]
    arrays: dict[str, Any]  # what the model reads


def tally(observations: Observations, options: Options) -> Tallies:
    years, (full_age, oldest) = observations.years, options.ages(observations)
    shape = Shape(
        len(years),
        oldest,
        full_age,
        options.has_curve_of_stock,
        options.survival,
        options.growth,
        options.curve,
        options.modes,
        len(crashes := observations.crashes()),
        int(sum(crashes.values())),
    )
    kinds = _kinds(observations.fish, years, oldest)
    measured = kinds.is_measured
    reach_mm = _quantile(kinds.to_mm[measured], kinds.number[measured], 0.99)
    rounding_mm = np.gcd.reduce(
        np.round(kinds.from_mm[~kinds.is_range] + 0.5).astype(int), initial=0
    )
    least_mm = max(reach_mm / MOST_BANDS, min(rounding_mm, 20))
    band_mm = next(mm for mm in (1, 2, 5, 10, 20, 50, 100) if mm >= least_mm)
    # Centred on round numbers, which is where rounded lengths heap.
    edges_mm = band_mm * np.arange(1.25 * reach_mm // band_mm + 2) - band_mm // 2 - 0.5
    covariates, covariate_sd = _covariates(options, years, shape)
    maturity = options.maturity or [1.0]
    arrays = {
        **_cells(kinds, edges_mm, oldest),
        **_abundance(observations),
        **_typical_lengths(kinds, oldest),
        **covariates,
        # A row for each such year, with a 1 at the cohort born in it.
        "low_years": (
            marks := np.eye(shape.earlier + shape.years)[
                [shape.earlier + y - years[0] for y in crashes]
            ]
        ),
        "kills": marks[list(crashes.values())],
        "longest_mm": 1.1 * kinds.to_mm[measured].max(),
        "matrix": reading_matrix(options.reading, options.matrix, oldest),
        "reading_doubt": float(options.reading_doubt),
        "maturity": np.array((maturity + maturity[-1:] * shape.tracked)[: shape.tracked], float),
        "fecundity": np.array([options.fecundity_a or 1, options.fecundity_b or 0], float),
    }
    return Tallies(years, shape, kinds, edges_mm, covariate_sd, arrays)


def _kinds(fish: list[Fish], years: range, oldest: int) -> Kinds:
    numbers: Counter[tuple[Any, ...]] = Counter()
    for one in fish:
        numbers[one.likeness] += one.number
    classes = {"": oldest + 1, YOUNG: oldest + 2, OLDER: oldest + 3}
    keys = sorted(numbers, key=repr)  # so that the order of the rows cannot change a fit
    rows = [
        (
            year - years[0],
            -NO_LIMIT_MM if mm is None else mm - 0.5,
            NO_LIMIT_MM if mm is None else (to_mm or mm) + 0.5,
            classes[age_class] if scale_age is None else min(scale_age, oldest),
        )
        for year, mm, to_mm, scale_age, age_class in keys
    ]
    year, from_mm, to_mm, evidence = map(np.array, zip(*rows, strict=True))
    number, is_measured = np.array([numbers[key] for key in keys]), to_mm < NO_LIMIT_MM
    return Kinds(keys, year, from_mm, to_mm, evidence, number, is_measured, to_mm - from_mm > 1.5)


def _quantile(values: np.ndarray, weights: np.ndarray, share: float) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))


def _cells(kinds: Kinds, edges_mm: np.ndarray, oldest: int) -> dict[str, Any]:
    """Counts by sampled year, cell of length and evidence. A range of lengths is its own cell."""
    band_mm = edges_mm[1] - edges_mm[0]
    start_mm = edges_mm[0] + (kinds.from_mm + 0.5 - edges_mm[0]) // band_mm * band_mm
    from_mm = np.where(kinds.is_range, kinds.from_mm, start_mm)
    to_mm = np.where(kinds.is_range, kinds.to_mm, start_mm + band_mm)
    cells: dict[int, dict[tuple[float, float], np.ndarray]] = defaultdict(dict)
    for year, low, high, evidence, number in zip(
        kinds.year, from_mm, to_mm, kinds.evidence, kinds.number, strict=True
    ):
        cells[year].setdefault((low, high), np.zeros(oldest + 4))[evidence] += number
    sampled = sorted(cells)
    width = -(-max(map(len, cells.values())) // 8) * 8
    limits = np.tile([-NO_LIMIT_MM, NO_LIMIT_MM], (len(sampled), width, 1))
    counts = np.zeros((len(sampled), width, oldest + 4))
    for row, year in enumerate(sampled):
        limits[row, : len(cells[year])] = list(cells[year])
        counts[row, : len(cells[year])] = list(cells[year].values())
    return {
        "sampled": np.array(sampled),
        "from_mm": limits[..., :1],
        "to_mm": limits[..., 1:],
        "counts": counts,
    }


def _abundance(observations: Observations) -> dict[str, Any]:
    year, value, se = np.array(sorted(observations.abundance), float).T
    floor = min(value[value > 0].min() / 2, np.median(value[value > 0]) / 50)
    stand_in = np.where(value > 0, value, floor)
    return {
        "estimated": year.astype(int) - observations.years[0],
        "log_abundance": np.log(stand_in),
        "abundance_variance": np.where(value > 0, np.log1p((se / stand_in) ** 2), 0.25),
    }


def _typical_lengths(kinds: Kinds, oldest: int) -> dict[str, Any]:
    """Rough lengths of fry and of the oldest age, on which to centre wide priors."""
    middle_mm, medians = (kinds.from_mm + kinds.to_mm) / 2, {}
    for age in range(oldest + 1):
        own = kinds.is_measured & (kinds.evidence == age)
        if kinds.number[own].sum() >= 3:
            medians[age] = _quantile(middle_mm[own], kinds.number[own], 0.5)
    youngest = min(medians)
    return {
        "fry_mm": medians[youngest] / (1 + youngest) ** 0.8,
        "oldest_mm": max(medians.values()),
    }


def _covariates(
    options: Options, years: range, shape: Shape
) -> tuple[dict[str, Any], dict[str, float]]:
    """In SDs about the mean, from the first cohort's birth to the year after the last."""
    span, columns, sds = range(years[0] - shape.earlier, years[-1] + 2), {}, {}
    for name in {name for process in PROCESSES for name in options.covariates_of(process)}:
        values = np.array([options.covariates[name].get(str(year), np.nan) for year in span])
        within = values[shape.earlier : -1]
        sds[name] = float(np.nanstd(within))
        columns[name] = np.nan_to_num((values - np.nanmean(within)) / sds[name])
    return {
        f"{process}_covariates": np.reshape(
            [columns[name] for name in options.covariates_of(process)], (-1, len(span))
        )
        for process in PROCESSES
    }, sds
