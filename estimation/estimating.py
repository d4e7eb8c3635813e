"""From a batch of catches to estimates, with a sentence for each. Nothing here is stored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from estimation.methods import removal
from estimation.methods.catches import Floats, catch_table
from estimation.methods.single_pass import wyatt_lacey
from estimation.models import Estimate, Estimator, Status
from estimation.priors import Calibrations, Priors
from surveys.models import Survey
from surveys.records import Group
from surveys.vocabulary import Method, Strategy

POOR_FIT = 0.05


@dataclass
class Sample:
    """One group's catch in one survey, with what is expected of it and, later, its estimate."""

    estimate: Estimate
    priors: Priors | None = None
    prior_cautions: list[str] = field(default_factory=list)


def prepare(
    survey: Survey,
    group: Group,
    counts: list[int],
    calibrations: Calibrations,
    *,
    abundance_band: str = "",
) -> Sample:
    estimate = Estimate(
        survey=survey,
        species=group.species,
        age_class=group.age_class,
        catches=counts,
        area_m2=survey.area_used_m2,
    )
    if not counts:
        reason = f"The fish were not counted: the record says “{abundance_band}”."
    else:
        reason = why_not_estimable(survey, len(counts))
    if reason:
        estimate.status, estimate.explanation = Status.NOT_ESTIMABLE, reason
        return Sample(estimate)
    return Sample(estimate, *calibrations.priors(survey, group, len(counts)))


def why_not_estimable(survey: Survey, passes: int) -> str:
    if survey.method == Method.ANGLING:
        return "An angling catch is an index: it does not show how many fish there are."
    if survey.strategy == Strategy.TIMED:
        return "A timed catch is an index: it does not show how many fish there are."
    if survey.strategy == Strategy.MARK_RECAPTURE:
        return "A mark-recapture estimate needs the marks and recaptures, which are not recorded."
    if survey.strategy == Strategy.OTHER:
        return "The survey is neither a depletion nor a single catch, so no estimator applies."
    if survey.strategy == Strategy.SINGLE and passes > 1:
        return (
            f"The survey is recorded as a single catch but has {passes} passes, so the fish may "
            "not have been removed between them."
        )
    return ""


def estimate_all(samples: Sequence[Sample]) -> None:
    """Fill in every estimate that has no status yet."""
    pending = [sample for sample in samples if not sample.estimate.status]
    single = [sample for sample in pending if len(sample.estimate.catches) == 1]
    _from_depletion([s.estimate for s in pending if len(s.estimate.catches) > 1])
    _from_calibration([(s.estimate, s.priors) for s in single if s.priors])
    for sample in single:
        sample.estimate.cautions = list(sample.prior_cautions)
        if not sample.priors:
            _as_minimum(sample.estimate)


def padded_catches(estimates: Sequence[Estimate]) -> Floats:
    counts = np.full((len(estimates), max(len(e.catches) for e in estimates)), np.nan)
    for row, estimate in zip(counts, estimates, strict=True):
        row[: len(estimate.catches)] = estimate.catches
    return counts


def _assign(estimates: Sequence[Estimate], **columns: Floats) -> None:
    for name, values in columns.items():
        for estimate, value in zip(estimates, values.tolist(), strict=True):
            setattr(estimate, name, value if math.isfinite(value) else None)


def _caught(estimate: Estimate) -> str:
    passes = len(estimate.catches)
    opening = "One pass" if passes == 1 else f"{passes} passes"
    return f"{opening} caught {f'{estimate.caught:,}' if estimate.caught else 'no'} fish"


def _from_depletion(estimates: Sequence[Estimate]) -> None:
    if not estimates:
        return
    counts = padded_catches(estimates)
    fit, limits = removal.carle_strub(counts), removal.default_interval(counts)
    test = removal.goodness_of_fit(counts, fit.estimate, fit.capture_probability)
    _assign(
        estimates,
        estimate=fit.estimate,
        se=fit.se,
        lower=limits.lower,
        upper=limits.upper,
        capture_probability=fit.capture_probability,
        chi_square=test.chi_square,
        chi_square_p=test.p_value,
    )
    for estimate, no_depletion in zip(estimates, catch_table(counts).no_depletion, strict=True):
        estimate.estimator = Estimator.CARLE_STRUB
        if not estimate.caught:
            estimate.status, ending = Status.NONE_CAUGHT, ", though some could have been missed."
        elif no_depletion:
            estimate.status = Status.NO_DEPLETION
            ending = (
                f", but the catches did not fall, so there are at least {estimate.caught:,} and "
                "the estimate is unreliable."
            )
        else:
            estimate.status = Status.OK
            ending = ", and the estimate follows from how the catches fell (Carle-Strub)."
            if estimate.chi_square_p is not None and estimate.chi_square_p < POOR_FIT:
                estimate.cautions = [
                    "The catches did not fall evenly (χ² test), so efficiency may have changed "
                    "between passes."
                ]
        estimate.explanation = _caught(estimate) + ending


def _from_calibration(pairs: Sequence[tuple[Estimate, Priors]]) -> None:
    if not pairs:
        return
    fit = wyatt_lacey(
        [estimate.caught for estimate, _ in pairs],
        alpha=[priors.alpha for _, priors in pairs],
        beta=[priors.beta for _, priors in pairs],
    )
    estimates = [estimate for estimate, _ in pairs]
    _assign(
        estimates, estimate=fit.estimate, se=np.sqrt(fit.variance), lower=fit.lower, upper=fit.upper
    )
    for estimate, priors in pairs:
        estimate.estimator, estimate.calibration = Estimator.WYATT_LACEY, priors.calibration
        estimate.status = Status.OK if estimate.caught else Status.NONE_CAUGHT
        estimate.capture_probability = priors.efficiency
        estimate.explanation = (
            f"{_caught(estimate)}, and a pass is expected to catch {priors.efficiency:.0%} of "
            f"those present ({priors.efficiency_basis})."
        )


def _as_minimum(estimate: Estimate) -> None:
    estimate.lower = estimate.caught
    if estimate.caught:
        estimate.status, ending = Status.MINIMUM, f"there are at least {estimate.caught:,}"
    else:
        estimate.status, ending = Status.NONE_CAUGHT, "that does not show that there are none"
    estimate.explanation = f"{_caught(estimate)}, and no calibration applies, so {ending}."
