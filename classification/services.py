"""Keeping stored results in step with the surveys."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from django.db import transaction

from classification.grading import assess
from classification.implied_zeros import ImpliedZeros
from classification.models import Result, Scheme
from estimation.estimating import Sample, prepare
from estimation.models import Estimate
from estimation.priors import Calibrations
from estimation.services import chosen_estimators
from surveys.models import Site, Survey
from surveys.records import CatchRecord, Group, SurveyRecord, load_records

BATCH = 400
IMPLIED = "This zero is implied: the survey looked for these fish, and has no row for them. "
NOT_IN_SHARES = (
    "Dashboards leave this zero out, because the site’s catches of the species are not split by "
    "age and so have no grades to set beside it."
)


@transaction.atomic
def update_results(*, survey_ids: Collection[int], site_ids: Collection[int] = ()) -> None:
    """Rebuild the results of some surveys, and of any neighbours whose implied zeros change."""
    changed = set(survey_ids)
    own_sites = Survey.objects.filter(pk__in=changed).values_list("site_id", flat=True)
    sites = Site.objects.filter(pk__in={*site_ids, *own_sites}).order_by("pk")
    # One writer to a site at a time, since its surveys' results depend on each other.
    locked = list(sites.select_for_update(no_key=True).values_list("pk", flat=True))
    schemes, calibrations = Scheme.objects.current(), Calibrations()
    zeros = ImpliedZeros(locked, schemes)

    ids = sorted(changed.union(zeros.surveys_that_may_change()))
    for start in range(0, len(ids), BATCH):
        batch = ids[start : start + BATCH]
        stored = _stored_zeros(batch)
        records = [
            record
            for record in load_records(Survey.objects.filter(pk__in=batch).select_related("site"))
            if record.survey.pk in changed or stored[record.survey.pk] != _due_zeros(record, zeros)
        ]
        _replace(records, zeros, schemes, calibrations)


def _stored_zeros(survey_ids: list[int]) -> dict[int, set[tuple]]:
    rows = Estimate.objects.filter(survey__in=survey_ids, implied_zero=True)
    stored = defaultdict(set)
    for pk, *zero in rows.values_list("survey_id", "species_id", "age_class", "result__in_shares"):
        stored[pk].add(tuple(zero))
    return stored


def _due_zeros(record: SurveyRecord, zeros: ImpliedZeros) -> set[tuple]:
    return {
        (species.pk, age_class, zeros.in_shares(record.survey.site_id, species.pk))
        for species, age_class in zeros.groups(record)
    }


def _samples(
    record: SurveyRecord, zeros: ImpliedZeros, calibrations: Calibrations, chosen: str
) -> Iterator[Sample]:
    for catch in record.catches:
        yield prepare(record, catch, calibrations, chosen)
    for group in zeros.groups(record):
        sample = prepare(record, CatchRecord(group, [0] * len(record.durations_s)), calibrations)
        sample.estimate.implied_zero = True
        yield sample


def _replace(
    records: list[SurveyRecord],
    zeros: ImpliedZeros,
    schemes: dict[Group, Scheme],
    calibrations: Calibrations,
) -> None:
    ids = [record.survey.pk for record in records]
    chosen = chosen_estimators(ids)
    samples = [
        sample
        for record in records
        for sample in _samples(record, zeros, calibrations, chosen.get(record.survey.pk, ""))
    ]
    results = assess(samples, schemes)
    for result in results:
        estimate = result.estimate
        if estimate.implied_zero:
            estimate.explanation = IMPLIED + estimate.explanation
            result.in_shares = zeros.in_shares(estimate.survey.site_id, estimate.species_id)
            if not result.in_shares:
                result.cautions.append(NOT_IN_SHARES)
    Estimate.objects.filter(survey__in=ids).delete()
    Estimate.objects.bulk_create([result.estimate for result in results])
    Result.objects.bulk_create(results)
