"""Cross-validation: grading each depletion survey from pass 1 alone, by a fit that never saw it."""

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from classification.grading import class_probabilities
from classification.models import GRADES, Scheme
from estimation.calibrating.design import Data
from estimation.calibrating.fitting import fit
from estimation.calibrating.nearby import with_neighbours
from estimation.calibrating.spec import Spec
from estimation.methods.calibrated import CalibratedPosterior
from estimation.methods.catches import Floats, Rows
from estimation.methods.local import Evidence, evidence_from
from estimation.methods.passes import Expected, Passes
from estimation.methods.single_pass import likeliest_population
from estimation.predictions import expected_from
from estimation.priors import Calibrations
from fisheries_site.findings import Refused
from surveys.models import Species
from surveys.records import Group

FOLDS, FOLDS_IF_LARGE, LARGE, LEAST_RIVERS = 10, 5, 5_000, 3
CONSTANT = 0.62  # Wyatt and Lacey's mean efficiency
BANDS = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1])
LEAST_PROBABILITY = 1e-4  # so that one survey cannot decide a log score
BLOCK = 300
OnStep = Callable[[], None]


class HeldOut(NamedTuple):
    rows: Rows  # those whose fold could be fitted
    expected: Expected
    by: str


def folds_of(data: Data) -> tuple[Rows, str]:
    """Whole rivers, the largest first, each to the fold that is smallest so far."""
    units, by = data.rivers, "river"
    if len(set(units)) < LEAST_RIVERS:
        units, by = [row["site_id"] for row in data.rows], "site"
    sizes, fold_of = [0] * (FOLDS_IF_LARGE if len(units) > LARGE else FOLDS), {}
    for unit, count in Counter(units).most_common():
        fold_of[unit] = sizes.index(min(sizes))
        sizes[fold_of[unit]] += count
    return np.array([fold_of[unit] for unit in units]), by


def hold_out(spec: Spec, data: Data, on_step: OnStep) -> HeldOut:
    folds, by = folds_of(data)
    values = np.full((7, len(folds)), np.nan)
    for fold in np.unique(folds):
        on_step()
        tested, others = np.flatnonzero(folds == fold), np.flatnonzero(folds != fold)
        with suppress(Refused):
            values[:, tested] = [
                *vars(fit(spec, data[others], on_step).expected(data[tested])).values()
            ]
    rows = np.flatnonzero(~np.isnan(values[0]))
    return HeldOut(rows, Expected(*values[:, rows]), by)


class Marker:
    """Sets grades against those of the Carle-Strub estimates from all the passes."""

    def __init__(self, data: Data, on_step: OnStep) -> None:
        self.data, self.on_step, species = data, on_step, Species.objects.in_bulk()
        self.groups = [Group(species[row["species_id"]], row["age_class"]) for row in data.rows]
        schemes = Scheme.objects.current()
        self.has_schemes = set(self.groups) <= set(schemes)
        if self.has_schemes:
            pairs = zip(self.groups, data.area_m2.tolist(), strict=True)
            self.ceilings = np.array([schemes[g].ceilings(area) for g, area in pairs], dtype=float)
            self.truth = self._classes(data.population)

    def _classes(self, fish: Floats) -> Rows:
        return (fish[:, None] <= self.ceilings).sum(axis=1)

    def probabilities(self, rows: Rows, expected: Expected) -> Floats:
        blocks = []
        for start in range(0, len(rows), BLOCK):
            self.on_step()
            part = slice(start, start + BLOCK)
            posterior = CalibratedPosterior(self.data.first[rows[part], None], expected[part])
            blocks.append(class_probabilities(posterior, self.ceilings[rows[part]]))
        return np.vstack(blocks)

    def losses(self, rows: Rows, expected: Expected, chances: Floats | None = None) -> Floats:
        """Minus the log probability of each class or, with no scheme, of the later catches."""
        if self.has_schemes:
            chances = self.probabilities(rows, expected) if chances is None else chances
            return -np.log(
                np.maximum(chances[np.arange(len(rows)), self.truth[rows]], LEAST_PROBABILITY)
            )
        first = self.data.first[rows, None]
        if self.data.timed_area_m2:
            posterior, fish = CalibratedPosterior(first, expected), self.data.population[rows]
            return -np.log(np.maximum(posterior.cdf(fish) - posterior.cdf(fish - 1), 1e-12))
        whole, start = (Passes(c).integrate(expected) for c in (self.data.catches[rows], first))
        return start.log_likelihood - whole.log_likelihood

    def score(self, title: str, rows: Rows, expected: Expected) -> dict[str, Any]:
        chances = self.probabilities(rows, expected) if self.has_schemes else None
        fish = likeliest_population(self.data.first[rows], expected.alpha, expected.beta)
        found = self.score_estimates(title, rows, fish)
        found["log_score"] = float(self.losses(rows, expected, chances).mean())
        if chances is not None:
            given, truth = chances.argmax(axis=1), self.truth[rows]
            confusion = np.bincount(truth * len(GRADES) + given, minlength=len(GRADES) ** 2)
            found |= {
                "misgraded": float(np.mean(given != truth)),
                "claimed": float(1 - chances.max(axis=1).mean()),
                "confusion": confusion.reshape(len(GRADES), -1).tolist(),
                "bands": reliability(chances, truth),
            }
        return found

    def score_estimates(self, title: str, rows: Rows, fish: Floats) -> dict[str, Any]:
        truth = self.data.population[rows]
        errors = np.abs(fish - truth)[truth > 0] / truth[truth > 0]
        found = {"title": title, "surveys": len(rows)}
        found["error"] = float(np.median(errors)) if errors.size else None
        if self.has_schemes:
            classes = (fish[:, None] <= self.ceilings[rows]).sum(axis=1)
            found["misgraded"] = float(np.mean(classes != self.truth[rows]))
        return found


def reliability(chances: Floats, truth: Rows) -> list[list[float]]:
    """For each band of probability: its limits, its classes, their mean, and the share right."""
    is_right = truth[:, None] == np.arange(chances.shape[1])
    band = np.searchsorted(BANDS[1:-1], chances, side="right")
    return [
        [
            *BANDS[n : n + 2].tolist(),
            int(own.sum()),
            float(chances[own].mean()),
            float(is_right[own].mean()),
        ]
        for n in range(len(BANDS) - 1)
        if (own := band == n).any()
    ]


def cross_validate(spec: Spec, data: Data, shares: Any, on_step: OnStep) -> dict[str, Any]:
    held, marker = hold_out(spec, data, on_step), Marker(data, on_step)
    rows, scores = held.rows, []
    if len(rows):
        scores.append(marker.score("This calibration", rows, held.expected))
    if len(rows) and spec.local:
        expected = _with_nearby(data[rows], held.expected, spec.local, shares)
        scores.append(marker.score("With nearby depletions on its own river", rows, expected))
    if len(rows) and not spec.timed:
        scores += _in_use(marker, rows)
        for title, share in (
            (f"A constant efficiency of {CONSTANT}", CONSTANT),
            ("The raw catch", 1),
        ):
            scores.append(marker.score_estimates(title, rows, np.round(data.first[rows] / share)))
    untested = len(data.rows) - len(rows)
    return {
        "by": held.by,
        "untested": untested,
        "has_schemes": marker.has_schemes,
        "scores": scores,
    }


def _in_use(marker: Marker, rows: Rows) -> list[dict[str, Any]]:
    calibrations, data = Calibrations(), marker.data
    found = {i: calibrations.priors(data.rows[i], marker.groups[i], 1)[0] for i in rows.tolist()}
    used = {index: priors for index, priors in found.items() if priors}
    if not used:
        return []
    fish = [(priors.density_per_m2 or 0) * data.area_m2[index] for index, priors in used.items()]
    commonest = Counter(priors.calibration for priors in used.values()).most_common(1)[0][0]
    expected = expected_from(list(used.values()), fish)
    score = marker.score(f"In use: {commonest}", np.array(list(used)), expected)
    return [score | {"may_have_seen_them": commonest.is_fitted}]


def _with_nearby(data: Data, expected: Expected, local: str, shares: Any) -> Expected:
    evidence, by_river = evidence_from(data.catches, expected), defaultdict(list)
    for index, river in enumerate(data.rivers):
        by_river[river, data.rows[index]["species_id"]].append(index)
    alpha, beta = expected.alpha.copy(), expected.beta.copy()
    for own in by_river.values():
        pool = [data.rows[i] for i in own], Evidence(evidence.reading[own], evidence.precision[own])
        for i in own:
            alpha[i], beta[i], _ = with_neighbours(
                data.rows[i], (alpha[i], beta[i]), *pool, local, shares
            )
    return replace(expected, alpha=alpha, beta=beta)
