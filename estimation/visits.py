"""What each survey says of one group of fish, in a form that can be added up and compared."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db.models import QuerySet

from estimation.calibrating.nearby import ASSUMED_SHARE
from estimation.calibrating.terms import conditions_of
from estimation.catalogue import Family
from estimation.estimating import why_not_estimable
from estimation.methods.reach import Sharing, sharing, single_pass
from estimation.models import Estimate, Status
from estimation.predictions import Priors, expected_from
from estimation.priors import Calibrations
from surveys.models import Pass, Survey
from surveys.records import Group
from surveys.vocabulary import AgeClass

NOT_LOOKED_FOR = "It has no record of these fish, and may not have looked for them."
ONE_AGE_CLASS = "It looked for only one age class."
NOT_SPLIT = "Its catch is not split by age."
NO_CALIBRATION = "It has one pass, and no calibration applies."
NO_ESTIMATE = "It gives no population estimate."


@dataclass
class Visit:
    survey: Survey
    why_not: str = ""  # it gives a number of fish
    area_m2: float | None = None
    catches: list[int] = field(default_factory=list)
    fish: float = 0
    variance: float = 0  # its own
    # How far `fish` moves with one SD of the errors that it shares with other single passes.
    calibration_error: float = 0
    occasion_error: float = 0
    priors: Priors | None = None  # where its catches can enter a posterior
    is_doubtful: bool = False  # since the catches did not fall

    @property
    def is_single(self) -> bool:
        return len(self.catches) == 1


def shared_variance(visits: Sequence[Visit], weights: Sequence[float]) -> float:
    """Of a weighted sum of the fish. The errors add up before they are squared."""
    return sum(
        sum(weight * getattr(visit, name) for visit, weight in zip(visits, weights, strict=True))
        ** 2
        for name in ("calibration_error", "occasion_error")
    )


def sharing_of(priors: Sequence[Priors]) -> Sharing:
    found = [(one.calibration.details.get("shares") or {}).get("occasion") for one in priors]
    shares = [ASSUMED_SHARE if share is None else share for share in found]
    return sharing(expected_from(list(priors), [1.0] * len(priors)), shares)


def visits_of(surveys: QuerySet[Survey], group: Group) -> list[Visit]:
    """Oldest first."""
    estimates, calibrations = defaultdict(list), Calibrations()
    for estimate in Estimate.objects.filter(survey__in=surveys, species=group.species):
        estimates[estimate.survey_id].append(estimate)
    passes = Counter(Pass.objects.filter(survey__in=surveys).values_list("survey", flat=True))
    return [
        _visit(survey, group, estimates[survey.pk], passes[survey.pk], calibrations)
        for survey in surveys.select_related("site").order_by("date", "pk")
    ]


def _visit(
    survey: Survey, group: Group, own: list[Estimate], passes: int, calibrations: Calibrations
) -> Visit:
    by_age, parts = {estimate.age_class: estimate for estimate in own}, []
    ages = [group.age_class]
    if group.age_class == AgeClass.ALL and by_age and AgeClass.ALL not in by_age:
        ages = [AgeClass.FRY.value, AgeClass.OLDER.value]
    elif group.age_class not in by_age and AgeClass.ALL in by_age:
        if by_age[AgeClass.ALL].caught or not by_age[AgeClass.ALL].catches:
            return Visit(survey, NOT_SPLIT)
        by_age[group.age_class] = by_age[AgeClass.ALL]
    for age in ages:
        if not (estimate := by_age.get(age)):
            if not survey.all_species_recorded:
                return Visit(survey, ONE_AGE_CLASS if len(ages) > 1 else NOT_LOOKED_FOR)
            if not passes or why_not_estimable(survey, passes):
                return Visit(survey, NO_ESTIMATE)
            estimate = Estimate(catches=[0] * passes, area_m2=survey.area_used_m2)
            estimate.status, estimate.estimator = Status.NONE_CAUGHT, "none"
        parts.append(_part(survey, Group(group.species, age), estimate, calibrations))
    if len(parts) == 1 or any(part.why_not for part in parts):
        return max(parts, key=lambda part: bool(part.why_not))
    first, second = parts
    summed = ("fish", "variance", "calibration_error", "occasion_error")
    return Visit(
        survey,
        area_m2=first.area_m2,
        catches=[a + b for a, b in zip(first.catches, second.catches, strict=False)],
        is_doubtful=first.is_doubtful or second.is_doubtful,
        **{name: getattr(first, name) + getattr(second, name) for name in summed},
    )


def _part(survey: Survey, group: Group, estimate: Estimate, calibrations: Calibrations) -> Visit:
    """A zero counts only where a catch would have, or leaving catches out would favour zeros."""
    visit = Visit(survey, area_m2=estimate.area_m2, catches=estimate.catches)
    is_index = not estimate.estimator and estimate.status == Status.NOT_ESTIMABLE
    if is_index or why_not_estimable(survey, len(estimate.catches)):
        return Visit(survey, NO_ESTIMATE)
    if estimate.family == Family.REMOVAL:
        # With no date, it is not adjusted by depletions that will be counted in their own right.
        conditions = conditions_of(survey) | {"date": None}
        visit.priors = calibrations.priors(conditions, group, len(estimate.catches))[0]
    if visit.is_single:
        if not visit.priors:
            return Visit(survey, NO_CALIBRATION)
        figures = single_pass(estimate.caught, visit.priors.efficiency, sharing_of([visit.priors]))
        visit.fish, visit.variance, visit.calibration_error, visit.occasion_error = (
            float(value.item()) for value in figures
        )
    elif estimate.caught:
        if estimate.estimate is None or estimate.variance is None:
            return Visit(survey, NO_ESTIMATE)
        visit.fish, visit.variance = estimate.estimate, estimate.variance
        visit.is_doubtful = estimate.status != Status.OK
    return visit


def digest_of(surveys: QuerySet[Survey], species_id: int) -> str:
    """Changes with anything that `visits_of` reads, but not when a survey is only approved."""
    estimates = Estimate.objects.filter(survey__in=surveys, species=species_id)
    figures = ("catches", "area_m2", "estimate", "se", "capture_probability", "calibration")
    rows = [
        surveys.values_list("pk", "site", "date", "all_species_recorded", *Survey.CONDITIONS),
        estimates.values_list("survey", "age_class", *figures),
        Pass.objects.filter(survey__in=surveys).values_list("survey", "number"),
    ]
    return hashlib.sha256(repr([sorted(map(repr, part)) for part in rows]).encode()).hexdigest()
