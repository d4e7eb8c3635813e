"""Keeping stored results in step with the surveys."""

from collections import defaultdict
from collections.abc import Collection

from django.db import connection, transaction
from django.db.models import Q

from classification.assessing import results_for
from classification.implied_zeros import ImpliedZeros
from classification.models import Result, Scheme
from estimation.models import Calibration, Estimate
from estimation.services import chosen_estimators
from fisheries_site.accounts.models import User
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from surveys.models import Fish, Site, Survey
from surveys.records import Group, SurveyRecord, load_records

BATCH = 400
CALIBRATIONS_LOCK = 1999  # any number that nothing else uses


@transaction.atomic
def update_results(*, survey_ids: Collection[int], site_ids: Collection[int] = ()) -> None:
    """Rebuild the results of some surveys, and of any neighbours whose implied zeros change."""
    hold_calibrations()
    _update(set(survey_ids), site_ids)
    # Now that the depletions are stored, the single passes that borrow from them.
    if borrowers := _borrowers(survey_ids, site_ids):
        _update(borrowers, ())


def hold_calibrations(*, to_change: bool = False) -> None:
    """Until the transaction ends, so that no result is stored from one that has just gone."""
    if connection.vendor == "postgresql":  # SQLite has one writer at a time
        with connection.cursor() as cursor:
            kind = "" if to_change else "_shared"
            cursor.execute(f"SELECT pg_advisory_xact_lock{kind}(%s)", [CALIBRATIONS_LOCK])


def _borrowers(survey_ids: Collection[int], site_ids: Collection[int]) -> set[int]:
    local = [c for c in Calibration.objects.filter(published=True) if c.details.get("local")]
    if not local:
        return set()
    sites = Site.objects.filter(Q(pk__in=site_ids) | Q(surveys__in=survey_ids))
    near = Q(survey__site__in=sites) | Q(survey__site__river__in=sites.values("river"))
    single = Estimate.objects.filter(near, calibration__in=local)
    return set(single.values_list("survey_id", flat=True))


def _update(changed: set[int], site_ids: Collection[int]) -> None:
    own_sites = Survey.objects.filter(pk__in=changed).values_list("site_id", flat=True)
    sites = Site.objects.filter(pk__in={*site_ids, *own_sites}).order_by("pk")
    # One writer to a site at a time, since its surveys' results depend on each other.
    locked = list(sites.select_for_update(no_key=True).values_list("pk", flat=True))
    schemes = Scheme.objects.current()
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
        _replace(records, zeros, schemes)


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


def _replace(
    records: list[SurveyRecord], zeros: ImpliedZeros, schemes: dict[Group, Scheme]
) -> None:
    ids = [record.survey.pk for record in records]
    results = results_for(records, zeros, schemes, chosen_estimators(ids))
    Estimate.objects.filter(survey__in=ids).delete()
    Estimate.objects.bulk_create([result.estimate for result in results])
    Result.objects.bulk_create(results)


def regrade_species(job: Job, actor: User, progress: Progress) -> Outcome:
    """As a job, for every survey with lengths of the species."""
    measured = Fish.objects.filter(catch__species=job.arguments["species_id"])
    ids = sorted(set(measured.values_list("catch__survey_id", flat=True)))
    for start in range(0, len(ids), BATCH):
        progress(start / len(ids), f"Updating {len(ids):,} surveys")
        update_results(survey_ids=ids[start : start + BATCH])
    return Outcome(True, f"The biomass of {len(ids):,} surveys is up to date.", {})
