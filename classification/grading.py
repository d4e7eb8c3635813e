"""From a batch of samples to grades, with a sentence for each. Nothing here is stored."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classification.models import GRADES, GroupResult, NoGrade, Result, Scheme
from estimation.catalogue import Family
from estimation.estimating import Sample, estimate_all
from estimation.methods.catches import Floats, padded
from estimation.methods.conflict import abundance_conflict, efficiency_conflict
from estimation.methods.distribution import PopulationDistribution
from estimation.methods.relative import fifths_of_expected
from estimation.models import Estimate, Status
from estimation.posteriors import Evidence, has_likelihood, posteriors
from estimation.predictions import Priors
from fisheries_site.bulk import new_row
from fisheries_site.display import density
from surveys.records import Group
from surveys.vocabulary import AgeClass

WITHOUT_POSTERIOR = {
    Family.REMOVAL: (NoGrade.NO_CALIBRATION, "A second pass"),
    Family.CATCH_EFFORT: (NoGrade.CATCH_EFFORT, "A depletion or mark-recapture survey"),
    Family.MARK_RECAPTURE: (NoGrade.NO_RECAPTURES, "A sample with recaptures"),
}


class Gradable(NamedTuple):
    result: Result
    scheme: Scheme
    priors: Priors
    area_m2: float

    @property
    def expected_per_m2(self) -> float:
        return self.priors.density_per_m2 or self.scheme.boundary_b_a / 100

    @property
    def expected_fish(self) -> float:
        return self.expected_per_m2 * self.area_m2


def assess(samples: Sequence[Sample], schemes: dict[Group, Scheme]) -> list[Result]:
    """Estimate each sample, then grade it or say why not."""
    estimate_all(samples)
    results, gradable, relatable = [], [], []
    graded_species = {group.species.pk for group in schemes}
    for sample in samples:
        estimate, priors = sample.estimate, sample.priors
        result = new_row(Result, {"estimate": estimate, "calibration": estimate.calibration})
        results.append(result)
        is_graded = estimate.species_id in graded_species
        scheme = schemes.get(Group(estimate.species, estimate.age_class)) if is_graded else None
        if not estimate.estimator and estimate.status == Status.NOT_ESTIMABLE:
            result.no_grade, result.explanation = NoGrade.NOT_ESTIMABLE, "It has no grade."
            continue
        if scheme is None:
            _without_scheme(result, is_graded)
        elif not estimate.area_m2:
            result.no_grade = NoGrade.NO_AREA
            result.explanation = "It has no grade, because the area fished is not known."
        elif priors is None or not has_likelihood(estimate):
            result.scheme, (result.no_grade, remedy) = scheme, WITHOUT_POSTERIOR[estimate.family]
            from_catch_alone(result, scheme.grade_of(estimate.caught, estimate.area_m2), remedy)
        else:
            result.cautions = [c for c in sample.prior_cautions if c not in estimate.cautions]
            gradable.append(Gradable(result, scheme, priors, estimate.area_m2))
        if priors and priors.knows_habitat and estimate.area_m2 and has_likelihood(estimate):
            result.expected_per_100m2 = 100 * (priors.density_per_m2 or 0)
            expected_fish = result.expected_per_100m2 * estimate.area_m2 / 100
            relatable.append((result, Evidence(estimate, priors, expected_fish)))
    evidence = [Evidence(g.result.estimate, g.priors, g.expected_fish) for g in gradable]
    for positions, posterior in posteriors(evidence):
        _from_posterior([gradable[position] for position in positions], posterior)
    _relate(relatable)
    return results


def _without_scheme(result: Result, is_graded_by_age: bool) -> None:
    estimate = result.estimate
    if estimate.age_class == AgeClass.ALL and is_graded_by_age:
        result.no_grade = NoGrade.NO_AGE_SPLIT
        result.explanation = "It has no grade, because the catch is not split into 0+ and >0+."
    else:
        result.no_grade = NoGrade.NO_SCHEME
        result.explanation = f"It has no grade, because we have no class boundaries for {estimate}."


def from_catch_alone(result: Result | GroupResult, reached: str, remedy: str) -> None:
    if reached == GRADES[-1]:
        result.explanation = f"It has no grade. {remedy} would give one."
        return
    result.minimum_grade = reached
    if reached == GRADES[0]:
        result.explanation = "The catch alone reaches grade A."
    else:
        result.explanation = (
            f"The catch alone makes it grade {reached} or better. {remedy} would give the "
            "probability of each class."
        )


def class_probabilities(posterior: PopulationDistribution, ceilings: Floats) -> Floats:
    """Of classes A to F, given the most fish in each of B to F."""
    at_most = np.column_stack([posterior.cdf(ceiling) for ceiling in ceilings.T])
    return np.maximum(-np.diff(at_most, prepend=1, append=0), 0) + 0.0


def _odd_efficiency(batch: Sequence[Gradable]) -> NDArray[np.bool_]:
    if batch[0].result.estimate.family == Family.MARK_RECAPTURE:
        return np.zeros(len(batch), dtype=bool)
    counts = padded([item.result.estimate.catches for item in batch])
    alpha, beta = zip(*(item.priors.widened for item in batch), strict=True)
    later = [item.priors.later for item in batch]
    return efficiency_conflict(counts, alpha=alpha, beta=beta, later=later)


def _from_posterior(batch: Sequence[Gradable], posterior: PopulationDistribution) -> None:
    limits = posterior.interval()
    ceilings = np.array([item.scheme.ceilings(item.area_m2) for item in batch], dtype=float)
    probabilities = class_probabilities(posterior, ceilings).tolist()
    mean, shape = [item.expected_fish for item in batch], [item.priors.shape for item in batch]
    oddities = {
        "efficiency": _odd_efficiency(batch),
        "density": abundance_conflict(limits, mean=mean, shape=shape),
    }
    for row, item in enumerate(batch):
        result = item.result
        result.scheme, result.calibration = item.scheme, item.priors.calibration
        result.take_probabilities(probabilities[row])
        result.posterior_lower = float(limits.lower[row])
        result.posterior_upper = float(limits.upper[row])
        result.explanation = _basis(item)
        result.cautions += _disagreements(item)
        result.cautions += [
            f"The catch contradicts the expected {subject}, so treat the grade with care."
            for subject, is_odd in oddities.items()
            if is_odd[row]
        ]


def _relate(pairs: Sequence[tuple[Result, Evidence]]) -> None:
    """Give each its chances of the relative grades."""
    for positions, posterior in posteriors([evidence for _, evidence in pairs]):
        results, evidence = zip(*(pairs[position] for position in positions), strict=True)
        mean, shape = [e.expected_fish for e in evidence], [e.priors.shape for e in evidence]
        chances = fifths_of_expected(posterior, mean=mean, shape=shape).tolist()
        for result, own, row in zip(results, evidence, chances, strict=True):
            result.calibration = own.priors.calibration
            result.relative_chances = [min(chance, 1 - 1e-9) for chance in row]


def _basis(item: Gradable) -> str:
    priors = item.priors
    expected = f"an expected {density(100 * item.expected_per_m2)} fish per 100 m²"
    if len(item.result.estimate.catches) > 1 and not item.result.estimate.marked:
        same = priors.efficiency_basis == priors.abundance_basis
        basis = "" if same else f" ({priors.efficiency_basis})"
        expected = f"an expected efficiency of {priors.efficiency:.0%}{basis} and {expected}"
    return f"The grade weighs the catch against {expected} ({priors.abundance_basis})."


def _disagreements(item: Gradable) -> list[str]:
    result, notes = item.result, []
    estimate: Estimate = result.estimate
    if estimate.is_lower_bound or (fish := estimate.estimate) is None:
        least = item.scheme.grade_of(estimate.caught, item.area_m2)
        return [
            "Without a usable estimate, the grade and its limits lean heavily on the expected "
            f"efficiency. The catch alone reaches class {least}."
        ]
    if estimate.estimator == "schnute" and not item.priors.later:
        notes.append("The grade and its limits assume one efficiency for all passes.")
    if (own_class := item.scheme.grade_of(fish, item.area_m2)) != result.grade:
        notes.append(
            f"The estimate of {fish:,.0f} falls in class {own_class}, but {result.grade} is the "
            "most probable class."
        )
    if not (result.lower or 0) <= fish <= (result.upper or 0):
        notes.append(
            f"The estimate of {fish:,.0f} uses the catches alone. It lies outside the limits, "
            "which also use what was expected."
        )
    return notes
