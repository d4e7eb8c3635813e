"""From a batch of samples to grades, with a sentence for each. Nothing here is stored."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from classification.models import GRADES, PROBABILITY_FIELDS, NoGrade, Result, Scheme
from estimation.catalogue import Family
from estimation.estimating import Sample, estimate_all
from estimation.methods.calibrated import CalibratedPosterior
from estimation.methods.catches import Floats, padded
from estimation.methods.conflict import abundance_conflict, efficiency_conflict
from estimation.methods.distribution import PopulationDistribution
from estimation.methods.mark_recapture import MarkRecapturePosterior
from estimation.methods.posterior import Posterior
from estimation.models import Estimate, Status
from estimation.predictions import Priors, expected_from
from fisheries_site.display import density
from surveys.records import Group
from surveys.vocabulary import AgeClass

ALMOST_CERTAIN = 1 - 1e-12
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


def assess(samples: Sequence[Sample], schemes: dict[Group, Scheme]) -> list[Result]:
    """Estimate each sample, then grade it or say why not."""
    estimate_all(samples)
    results, gradable = [], []
    for sample in samples:
        estimate = sample.estimate
        result = Result(estimate=estimate, calibration=estimate.calibration)
        results.append(result)
        scheme = schemes.get(Group(estimate.species, estimate.age_class))
        if not estimate.estimator and estimate.status == Status.NOT_ESTIMABLE:
            result.no_grade, result.explanation = NoGrade.NOT_ESTIMABLE, "It has no grade."
        elif scheme is None:
            _without_scheme(result, schemes)
        elif not estimate.area_m2:
            result.no_grade = NoGrade.NO_AREA
            result.explanation = "It has no grade, because the area fished is not known."
        elif sample.priors is None or _lacks_likelihood(estimate):
            _from_catch_alone(result, scheme, estimate.area_m2)
        else:
            result.cautions = [c for c in sample.prior_cautions if c not in estimate.cautions]
            gradable.append(Gradable(result, scheme, sample.priors, estimate.area_m2))
    batches = defaultdict(list)
    for item in gradable:
        batches[item.result.estimate.family, item.priors.calibration.is_fitted].append(item)
    for batch in batches.values():
        _from_posterior(batch)
    return results


def _lacks_likelihood(estimate: Estimate) -> bool:
    """A regression has none, and with no recaptures the grade would be the prior's."""
    return bool(estimate.efforts) or (bool(estimate.marked) and not any(estimate.recaptured))


def _without_scheme(result: Result, schemes: dict[Group, Scheme]) -> None:
    estimate = result.estimate
    if estimate.age_class == AgeClass.ALL and any(g.species == estimate.species for g in schemes):
        result.no_grade = NoGrade.NO_AGE_SPLIT
        result.explanation = "It has no grade, because the catch is not split into 0+ and >0+."
    else:
        result.no_grade = NoGrade.NO_SCHEME
        result.explanation = f"It has no grade, because we have no class boundaries for {estimate}."


def _from_catch_alone(result: Result, scheme: Scheme, area_m2: float) -> None:
    result.scheme, (result.no_grade, remedy) = scheme, WITHOUT_POSTERIOR[result.estimate.family]
    if not result.estimate.caught:
        result.explanation = f"It has no grade. {remedy} would give one."
        return
    result.minimum_grade = scheme.grade_of(result.estimate.caught, area_m2)
    if result.minimum_grade == GRADES[0]:
        result.explanation = "The catch alone reaches grade A."
    else:
        result.explanation = (
            f"The catch alone makes it grade {result.minimum_grade} or better. {remedy} would "
            "give the probability of each class."
        )


def class_probabilities(posterior: PopulationDistribution, ceilings: Floats) -> Floats:
    """Of classes A to F, given the most fish in each of B to F."""
    at_most = np.column_stack([posterior.cdf(ceiling) for ceiling in ceilings.T])
    return np.maximum(-np.diff(at_most, prepend=1, append=0), 0) + 0.0


def _from_posterior(batch: Sequence[Gradable]) -> None:
    """The batch is all of one family, and its calibrations are all fitted or all fixed."""
    estimates = [item.result.estimate for item in batch]
    counts = padded([estimate.catches for estimate in estimates])
    efficiency = {
        "alpha": [item.priors.alpha for item in batch],
        "beta": [item.priors.beta for item in batch],
    }
    abundance = {
        "mean": [item.expected_per_m2 * item.area_m2 for item in batch],
        "shape": [item.priors.shape for item in batch],
    }
    posterior: PopulationDistribution
    if estimates[0].family == Family.MARK_RECAPTURE:
        marked, recaptured = (
            padded([e.marked for e in estimates]),
            padded([e.recaptured for e in estimates]),
        )
        posterior = MarkRecapturePosterior(marked, counts, recaptured, **abundance)
        odd_efficiency = np.zeros(len(batch), dtype=bool)
    elif batch[0].priors.calibration.is_fitted:
        expected = expected_from([item.priors for item in batch], abundance["mean"])
        posterior = CalibratedPosterior(counts, expected)
        alpha, beta = zip(*(item.priors.widened for item in batch), strict=True)
        odd_efficiency = efficiency_conflict(counts, alpha=alpha, beta=beta, later=expected.later)
    else:
        posterior = Posterior(counts, **efficiency, **abundance)
        odd_efficiency = efficiency_conflict(counts, **efficiency)
    limits = posterior.interval()
    ceilings = np.array([item.scheme.ceilings(item.area_m2) for item in batch], dtype=float)
    probabilities = class_probabilities(posterior, ceilings)
    odd_abundance = abundance_conflict(limits, **abundance)

    for row, item in enumerate(batch):
        result = item.result
        result.scheme, result.calibration = item.scheme, item.priors.calibration
        best = int(probabilities[row].argmax())
        if best > 0:
            # Only A can be certain: more fish than any other class holds are always possible.
            probabilities[row, best] = min(probabilities[row, best], ALMOST_CERTAIN)
        result.grade = GRADES[best]
        for name, probability in zip(PROBABILITY_FIELDS, probabilities[row].tolist(), strict=True):
            setattr(result, name, probability)
        result.posterior_lower = float(limits.lower[row])
        result.posterior_upper = float(limits.upper[row])
        result.explanation = _basis(item)
        result.cautions += _disagreements(item)
        for is_odd, subject in ((odd_efficiency, "efficiency"), (odd_abundance, "density")):
            if is_odd[row]:
                result.cautions.append(
                    f"The catch contradicts the expected {subject}, so treat the grade with care."
                )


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
