"""Keeping stored results in step with the surveys."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from django.db import transaction
from django.db.models import Q

from classification.assessing import assess_surveys
from classification.histories import repack
from classification.implied_zeros import ImpliedZeros
from classification.models import GroupResult, Result, SiteHoldings
from classification.subjects import Subjects
from estimation.models import Calibration, Estimate
from estimation.weights import current_relations
from fisheries_site.accounts.models import User
from fisheries_site.bulk import delete_rows, hold_lock, in_slices, insert_models, insert_rows
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from surveys.models import Fish, Site, Survey
from surveys.records import SurveyRecord, load_records
from surveys.services.changes import note_surveys
from surveys.services.sites import GRADED_ON, PLACED_BY
from surveys.vocabulary import AgeClass

BATCH = 400
CALIBRATIONS_LOCK = 1999  # any number that nothing else uses


@transaction.atomic
def update_results(
    *,
    survey_ids: Collection[int],
    site_ids: Collection[int] = (),
    records: Sequence[SurveyRecord] = (),
) -> None:
    """Rebuild the results of some surveys, and of any neighbours whose implied zeros change.

    `records` are those of the surveys that have just been written, to save reading them back.
    """
    hold_calibrations()
    _update(survey_ids, site_ids, {record.survey.pk: record for record in records})
    # Now that the depletions are stored, the single passes that borrow from them.
    if borrowers := _borrowers(survey_ids, site_ids):
        _update(borrowers, (), {})


@transaction.atomic
def show_changes(*, survey_ids: Collection[int]) -> None:
    """Let dashboards and the feed see surveys whose results need no rebuilding."""
    hold_calibrations()
    for batch in in_slices(sorted(survey_ids), BATCH):
        _show(batch, _lock_sites(batch, ()))


def hold_calibrations(*, to_change: bool = False) -> None:
    """And schemes, until the transaction ends, so that no result comes from one that has gone."""
    hold_lock(CALIBRATIONS_LOCK, shared=not to_change)


def _borrowers(survey_ids: Collection[int], site_ids: Collection[int]) -> set[int]:
    local = [c for c in Calibration.objects.filter(published=True) if c.details.get("local")]
    if not local:
        return set()
    sites = Site.objects.filter(Q(pk__in=site_ids) | Q(surveys__in=survey_ids))
    near = Q(survey__site__in=sites) | Q(survey__site__river__in=sites.values("river"))
    single = Estimate.objects.filter(near, calibration__in=local)
    return set(single.values_list("survey_id", flat=True))


def _lock_sites(survey_ids: Collection[int], site_ids: Collection[int]) -> dict[int, Site]:
    """One writer to a site at a time, since its surveys' results depend on each other."""
    own = Survey.objects.filter(pk__in=survey_ids).order_by().values_list("site_id", flat=True)
    sites = Site.objects.filter(pk__in={*site_ids, *own}).only(*GRADED_ON, *PLACED_BY)
    return {site.pk: site for site in sites.order_by("pk").select_for_update(no_key=True)}


def _update(
    survey_ids: Collection[int], site_ids: Collection[int], known: dict[int, SurveyRecord]
) -> None:
    sites, subjects = _lock_sites(survey_ids, site_ids), Subjects()
    for batch in list(in_slices(sorted(survey_ids), BATCH)) or [[]]:
        unknown = Survey.objects.filter(
            pk__in=[pk for pk in batch if pk not in known], site__in=sites
        )
        records = [
            *(known[pk] for pk in batch if pk in known),
            *load_records(unknown, with_fish=_telling(batch, subjects)),
        ]
        _place(records, sites)
        own = {*site_ids, *(record.survey.site_id for record in records)} & sites.keys()
        zeros = ImpliedZeros(own, subjects.schemes, subjects.members, records)
        _replace(records, zeros, subjects)
        changed = [record.survey.pk for record in records]
        for others in in_slices(_neighbours(zeros, own, changed), BATCH):
            stale = load_records(Survey.objects.filter(pk__in=_with_wrong_zeros(others, zeros)))
            _place(stale, sites)
            _replace(stale, zeros, subjects)
            changed += [record.survey.pk for record in stale]
        _show(changed, own)


def _telling(survey_ids: Sequence[int], subjects: Subjects) -> Q:
    """The catches whose fish can change a result, by an age split or by a weight."""
    weighed = Fish.objects.filter(catch__survey__in=survey_ids, weight_g__isnull=False)
    species = {fish.species.pk for fish in subjects.schemes}.union(current_relations())
    is_split = ~Q(age_class=AgeClass.ALL) | Q(age_break_mm__isnull=False)
    return is_split | Q(species__in=species) | Q(pk__in=weighed.values("catch"))


def _place(records: list[SurveyRecord], sites: dict[int, Site]) -> None:
    """At their sites as those stand under the lock."""
    for survey in (record.survey for record in records):
        site = sites[survey.site_id]
        if not Survey.site.is_cached(survey):
            survey.site = site
        for name in GRADED_ON:
            setattr(survey.site, name, getattr(site, name))


def _neighbours(zeros: ImpliedZeros, site_ids: set[int], done: list[int]) -> list[int]:
    """The other surveys of those sites whose holdings have changed, which it then records."""
    stored = SiteHoldings.objects.filter(site__in=site_ids)
    now = {(pk, zeros.summary(pk)) for pk in site_ids}
    changed = dict(now.difference(stored.values_list("site", "held")))
    if not changed:
        return []
    stored.filter(site__in=changed).delete()
    insert_rows(SiteHoldings, ("site_id", "held"), changed.items())
    others = Survey.objects.filter(site__in=changed).order_by().values_list("pk", flat=True)
    return sorted(set(others).difference(done))


def _with_wrong_zeros(survey_ids: Sequence[int], zeros: ImpliedZeros) -> list[int]:
    stored = defaultdict(set)
    rows = Estimate.objects.filter(survey__in=survey_ids, implied_zero=True)
    for pk, *zero in rows.values_list("survey_id", "species_id", "age_class", "result__in_shares"):
        stored[pk].add(tuple(zero))
    groups = GroupResult.objects.filter(survey__in=survey_ids, implied_zero=True)
    for pk, group_id in groups.values_list("survey_id", "species_group_id"):
        stored[pk].add((group_id,))
    records = load_records(Survey.objects.filter(pk__in=survey_ids), with_fish=False)
    return [r.survey.pk for r in records if stored[r.survey.pk] != _due_zeros(r, zeros)]


def _due_zeros(record: SurveyRecord, zeros: ImpliedZeros) -> set[tuple]:
    return {(group_id,) for group_id in zeros.species_groups(record)} | {
        (species.pk, age_class, zeros.in_shares(record.survey.site_id, species.pk))
        for species, age_class in zeros.groups(record)
    }


def _replace(records: list[SurveyRecord], zeros: ImpliedZeros, subjects: Subjects) -> None:
    if not (ids := [record.survey.pk for record in records]):
        return
    results, group_results = assess_surveys(records, zeros, subjects)
    GroupResult.objects.filter(survey__in=ids).delete()
    delete_rows(Result.objects.filter(estimate__survey__in=ids))
    delete_rows(Estimate.objects.filter(survey__in=ids))
    store_results(results)
    insert_models(group_results)


def store_results(results: Sequence[Result]) -> None:
    insert_models([result.estimate for result in results])
    for result in results:
        vars(result)["estimate_id"] = result.estimate.pk
    insert_models(results)


def _show(survey_ids: Collection[int], site_ids: Collection[int]) -> None:
    repack(survey_ids, list(site_ids))
    note_surveys(Survey.objects.filter(pk__in=survey_ids))


def regrade_species(job: Job, actor: User, progress: Progress) -> Outcome:
    """As a job, for every survey with lengths of the species."""
    measured = Fish.objects.filter(catch__species=job.arguments["species_id"])
    ids = sorted(measured.values_list("catch__survey_id", flat=True).distinct())
    for done, batch in enumerate(in_slices(ids, BATCH)):
        progress(done * BATCH / len(ids), f"Updating {len(ids):,} surveys")
        update_results(survey_ids=batch)
    return Outcome(True, f"The biomass of {len(ids):,} surveys is up to date.", {})
