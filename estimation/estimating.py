"""From a batch of surveys' catches to estimates. Nothing here is stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from estimation.answers.answer import Answer, caught_in, finite
from estimation.answers.depletion import depletion_answers
from estimation.answers.mark_recapture import mark_recapture_answers
from estimation.answers.removal import minimum_answer, removal_answers
from estimation.calibrating.design import SAMPLE_MINUTES
from estimation.calibrating.terms import Conditions, conditions_of
from estimation.catalogue import ESTIMATORS, Family, in_family
from estimation.methods.single_pass import wyatt_lacey
from estimation.models import Estimate, Status
from estimation.predictions import LOOSEST_PHI, Priors
from estimation.priors import Calibrations
from fisheries_site.bulk import new_row
from fisheries_site.display import number
from surveys.models import Survey
from surveys.records import CatchRecord, SurveyRecord, at
from surveys.vocabulary import Method, Strategy

STORED_FIGURES = ("capture_probability", "catchability", "chi_square", "chi_square_p")


@dataclass
class Sample:
    """One group's catch in one survey, with what is expected of it and, later, its estimate."""

    estimate: Estimate
    chosen: str = ""  # an estimator that someone preferred to the default
    priors: Priors | None = None
    prior_cautions: list[str] = field(default_factory=list)


def prepare(
    record: SurveyRecord,
    catch: CatchRecord,
    calibrations: Calibrations,
    chosen: str = "",
    conditions: Conditions | None = None,
) -> Sample:
    """`conditions` are the survey's, where the caller has them from another of its catches."""
    survey, counts = record.survey, catch.fished_counts
    conditions, is_timed = conditions or conditions_of(survey), survey.strategy == Strategy.TIMED
    estimate = new_row(
        Estimate,
        {"survey": survey, "species": catch.group.species, "calibration": None},
        age_class=catch.group.age_class,
        catches=counts,
        area_m2=conditions["area_m2"],
    )
    if is_timed and len(counts) == 1 and (duration_s := at(record.durations_s, 0)):
        priors, cautions = calibrations.priors(conditions, catch.group, 1, duration_s / 60)
        if priors and survey.method != Method.ANGLING:
            # A longer sample covers more water, not the same water more thoroughly.
            samples = duration_s / 60 / SAMPLE_MINUTES
            estimate.area_m2 = round(samples * (priors.calibration.timed_area_m2 or 0), 3)
            return Sample(estimate, "", priors, cautions)
        estimate.cautions = cautions
    if not counts:
        reason = f"The fish were not counted: the record says “{catch.abundance_band}”."
    else:
        reason = why_not_estimable(survey, len(counts)) or _add_details(estimate, record, catch)
    if reason:
        estimate.status, estimate.explanation = Status.NOT_ESTIMABLE, reason
        return Sample(estimate)
    return Sample(estimate, chosen, *calibrations.priors(conditions, catch.group, len(counts)))


def why_not_estimable(survey: Survey, passes: int) -> str:
    if Family.of(survey.strategy) != Family.REMOVAL:
        return "This kind of survey needs at least two samples." if passes < 2 else ""
    if survey.method == Method.ANGLING:
        return "An angling catch is an index: it does not show how many fish there are."
    if survey.strategy == Strategy.TIMED:
        return "A timed catch is an index: it does not show how many fish there are."
    if survey.strategy == Strategy.OTHER:
        return "The survey is neither a depletion nor a single catch, so no estimator applies."
    if survey.strategy == Strategy.SINGLE and passes > 1:
        return (
            f"The survey is recorded as a single catch but has {passes} passes, so the fish may "
            "not have been removed between them."
        )
    return ""


def _add_details(estimate: Estimate, record: SurveyRecord, catch: CatchRecord) -> str:
    """Give an estimate the efforts or marks that its survey needs, or say what is missing."""
    survey = record.survey
    if survey.strategy == Strategy.CATCH_EFFORT:
        estimate.efforts = record.efforts_used(len(estimate.catches))
        if not estimate.efforts:
            return "A catch-effort estimate needs the effort, or else the minutes, of every pass."
    # With nothing caught there was nothing to mark, so the passes were a depletion's.
    elif survey.strategy == Strategy.MARK_RECAPTURE and (
        estimate.caught or survey.method == Method.ANGLING
    ):
        if estimate.caught and not catch.has_marks:
            return (
                "A mark-recapture estimate needs the marks and recaptures, which are not recorded."
            )
        estimate.marked, estimate.recaptured = catch.marks_at_large, catch.recaptures
    return ""


def answers_by(estimator: str, estimates: Sequence[Estimate]) -> list[Answer]:
    """What one estimator makes of catches that it suits."""
    catches, family = [e.catches for e in estimates], ESTIMATORS[estimator].family
    if family == Family.CATCH_EFFORT:
        return depletion_answers(catches, [e.efforts for e in estimates], estimator)
    if family == Family.MARK_RECAPTURE:
        marked, recaptured = [e.marked for e in estimates], [e.recaptured for e in estimates]
        return mark_recapture_answers(marked, catches, recaptured, estimator)
    return removal_answers(catches, estimator)


def suitable(estimate: Estimate) -> list[str]:
    """The estimators that suit some catches, with the default first."""
    return _suitable(estimate.family, len(estimate.catches))


@cache
def _suitable(family: Family, passes: int) -> list[str]:
    return [estimator.name for estimator in in_family(family, passes)]


def estimate_all(samples: Sequence[Sample]) -> None:
    """Fill in every estimate that has no status yet."""
    pending = [sample for sample in samples if not sample.estimate.status]
    single = [sample for sample in pending if len(sample.estimate.catches) == 1]
    several = [sample for sample in pending if len(sample.estimate.catches) > 1]
    _from_calibration([(s.estimate, s.priors) for s in single if s.priors])
    for sample in single:
        if not sample.priors:
            _take(sample.estimate, minimum_answer(sample.estimate.caught))
        sample.estimate.cautions = list(sample.prior_cautions)

    _run([(s.chosen, s.estimate) for s in several if s.chosen in suitable(s.estimate)])
    rest = [s for s in several if s.estimate.status in ("", Status.NOT_ESTIMABLE)]
    _run([(suitable(s.estimate)[0], s.estimate) for s in rest])
    for sample in rest:
        if sample.chosen not in ("", sample.estimate.estimator):
            sample.estimate.cautions.append(
                f"The estimator chosen for this survey ({ESTIMATORS[sample.chosen].label}) gives "
                "nothing for these catches, so the default is used."
            )


def _run(work: Sequence[tuple[str, Estimate]]) -> None:
    batches = defaultdict(list)
    for estimator, estimate in work:
        batches[estimator].append(estimate)
    for estimator, estimates in batches.items():
        # Small catches repeat, and are worked out once.
        keys = [(*e.catches, None, *e.efforts, *e.marked, *e.recaptured) for e in estimates]
        distinct = dict(zip(keys, estimates, strict=True))
        answers = dict(zip(distinct, answers_by(estimator, [*distinct.values()]), strict=True))
        for estimate, key in zip(estimates, keys, strict=True):
            _take(estimate, answers[key])


def _take(estimate: Estimate, answer: Answer) -> None:
    for name in ("estimator", "status", "estimate", "se", "lower", "upper", "interval"):
        setattr(estimate, name, getattr(answer, name))
    for name in STORED_FIGURES:
        setattr(estimate, name, answer.figures.get(name))
    estimate.explanation, estimate.cautions = answer.message, list(answer.cautions)


def _from_calibration(pairs: Sequence[tuple[Estimate, Priors]]) -> None:
    if not pairs:
        return
    fit = wyatt_lacey(
        [estimate.caught for estimate, _ in pairs],
        alpha=[priors.widened[0] for _, priors in pairs],
        beta=[priors.widened[1] for _, priors in pairs],
    )
    for row, (estimate, priors) in enumerate(pairs):
        values = (fit.estimate[row], fit.variance[row] ** 0.5, fit.lower[row], fit.upper[row])
        estimate.estimate, estimate.se, estimate.lower, estimate.upper = map(finite, values)
        estimate.estimator, estimate.interval = "wyatt_lacey", "appendix_d"
        estimate.calibration, estimate.capture_probability = priors.calibration, priors.efficiency
        estimate.status = Status.OK if estimate.caught else Status.NONE_CAUGHT
        opening, whole = f"{caught_in(1, estimate.caught)}, and a pass", "those present"
        if priors.calibration.timed_area_m2:
            opening = f"The timed sample caught {estimate.caught:,}. One of its length"
            whole = f"the fish in {number(estimate.area_m2, 1)} m², which is the area estimated"
        estimate.explanation = (
            f"{opening} is expected to catch {priors.efficiency:.0%} of {whole} "
            f"({priors.efficiency_basis})."
        )
        if estimate.caught and 1 / (sum(priors.widened) + 1) > LOOSEST_PHI:
            estimate.status, estimate.estimate, estimate.se = Status.NOT_ESTIMABLE, None, None
            estimate.explanation += " That share is too uncertain to give one estimate."
