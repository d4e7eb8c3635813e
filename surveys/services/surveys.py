"""Every write to surveys."""

from collections.abc import Collection, Sequence

from django.db import IntegrityError, transaction
from django.db.models import F
from django.utils import timezone

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.bulk import insert_models
from fisheries_site.findings import Finding, Refused, refuse_errors
from fisheries_site.jobs.models import Job
from surveys.checks import check_history, check_survey
from surveys.models import Revision, Site, Survey, SurveyWarning
from surveys.records import SurveyRecord, load_record, load_records
from surveys.services.catches import store_catches
from surveys.services.changes import note_surveys
from surveys.services.versions import refuse_unseen_change
from surveys.signals import surveys_changed
from surveys.vocabulary import State
from surveys.words import name_key, tidy

DUPLICATE = Finding(
    "duplicate_survey",
    "survey_ref",
    "This site already has a survey with this date, method and reference. If this is a different "
    "survey, give it its own reference.",
)


@transaction.atomic
def save_survey(
    *,
    actor: User,
    record: SurveyRecord,
    version: int | None = None,
    acknowledged: Collection[str] = (),
) -> Survey:
    """Add or change one survey by hand.

    `version` is the one that the editor started from, and `acknowledged` holds the fingerprints
    of the warnings that they have checked.
    """
    survey = _save(actor, record, version)
    checked = [w.pk for w in survey.warnings.all() if w.finding.fingerprint in acknowledged]
    survey.warnings.filter(pk__in=checked).update(acknowledged=True)
    return survey


def _save(actor: User, record: SurveyRecord, version: int | None) -> Survey:
    survey = record.survey
    survey.survey_ref = tidy(survey.survey_ref)
    require(actor, Action.EDIT, survey.site.region_id)
    refuse_errors(check_survey(record))
    stored = locked(survey, version) if survey.pk else None
    if stored:
        require(actor, Action.EDIT, stored.site.region_id)
        if stored.site.region.simulated != survey.site.region.simulated:
            message = "A survey cannot move between the demonstration and a real region."
            raise Refused(Finding("simulated", "site", message))
        if load_record(stored).content() == record.content():
            if stored.state == State.RETURNED:
                set_state(actor, stored, State.SUBMITTED)
            return stored
        survey.version = stored.version
    refuse_twin(survey)
    survey.edited_here, (record.history_warnings,) = True, check_history([record])
    change = Revision.Change.EDITED if stored else Revision.Change.ENTERED
    try:
        store_surveys(actor=actor, records=[record], change=change)
    except IntegrityError:
        # The twin may have been stored a moment ago, as after a double click.
        refuse_twin(survey)
        raise
    return survey


def refuse_twin(survey: Survey) -> None:
    same_day = Survey.objects.filter(
        site=survey.site, date=survey.date, method=survey.method, source_id=None
    )
    references = same_day.exclude(pk=survey.pk).values_list("survey_ref", flat=True)
    if survey.source_id is None and name_key(survey.survey_ref) in map(name_key, references):
        raise Refused(DUPLICATE)


def locked(survey: Survey, version: int | None) -> Survey:
    # Not its key, which a regrading that holds its site may be linking new results to.
    stored = Survey.objects.select_for_update(no_key=True).filter(pk=survey.pk).first()
    if stored is None:
        raise Refused(Finding("deleted", "", "Someone has deleted this survey."))
    refuse_unseen_change("survey", stored.version, version)
    return stored


@transaction.atomic
def store_surveys(
    *,
    actor: User,
    records: Sequence[SurveyRecord],
    change: str,
    job: Job | None = None,
    checked: Sequence[list[Finding]] | None = None,
) -> None:
    """Check and write a batch of surveys, with their results. A change undoes an approval.

    `checked` is what `check_survey` found in each, where the caller has just run it.
    """
    warnings = []
    for record, findings in zip(records, checked or map(check_survey, records), strict=True):
        require(actor, Action.EDIT, record.survey.site.region_id)
        refuse_errors(findings)
        warnings += [(record.survey, finding) for finding in findings + record.history_warnings]

    surveys = [record.survey for record in records]
    for survey in surveys:
        survey.site = survey.site  # which may have been stored since it was given
        for name, field in Survey.READINGS.items():
            setattr(survey, field, survey.readings_of(name))
    old_site_ids = _update([survey for survey in surveys if survey.pk])
    left_site_ids = {old_site_ids.get(s.pk, s.site_id) for s in surveys} - {
        s.site_id for s in surveys
    }
    insert_models([survey for survey in surveys if survey.pk is None])
    store_catches(records, old_site_ids)

    earlier = SurveyWarning.objects.filter(survey__in=old_site_ids)
    confirmed = set(earlier.filter(acknowledged=True).values_list("survey_id", "message"))
    earlier.delete()
    SurveyWarning.objects.bulk_create(
        SurveyWarning(
            survey=survey,
            code=found.code,
            field=found.field,
            message=found.message,
            acknowledged=(survey.pk, found.message) in confirmed,
        )
        for survey, found in warnings
    )
    insert_models([revision_of(record, change, actor, job=job) for record in records])
    ids = [survey.pk for survey in surveys]
    surveys_changed.send(Survey, ids=ids, records=records, left_site_ids=left_site_ids)


def _update(surveys: list[Survey]) -> dict[int, int]:
    """Gives the sites that they were at."""
    stored = Survey.objects.filter(pk__in=[survey.pk for survey in surveys])
    before, now = {row["id"]: row for row in stored.values()}, timezone.now()
    note_surveys(
        stored.filter(pk__in=[s.pk for s in surveys if s.site_id != before[s.pk]["site_id"]])
    )
    alike = []  # but for their catches and fish, and so written together
    for survey in surveys:
        survey.state, survey.updated_at = (
            before[survey.pk]["state"],
            before[survey.pk]["updated_at"],
        )
        is_alike = before[survey.pk].items() <= vars(survey).items()
        survey.version, survey.state, survey.updated_at = survey.version + 1, State.SUBMITTED, now
        if is_alike:
            alike.append(survey.pk)
        else:
            survey.save(force_update=True)
    stored.filter(pk__in=alike).update(
        version=F("version") + 1, state=State.SUBMITTED, updated_at=now
    )
    return {pk: row["site_id"] for pk, row in before.items()}


def revision_of(
    record: SurveyRecord, change: str, actor: User, comment: str = "", job: Job | None = None
) -> Revision:
    survey, catches = record.survey, [catch for catch in record.catches if catch.source_id]
    ids = {f"{catch.group.species} {catch.group.age_class}": catch.source_id for catch in catches}
    content = record.content() | {"catch_source_ids": ids}
    return Revision.of(survey, survey.site.region_id, change, actor, content, comment, job)


def set_state(
    actor: User, survey: Survey, state: str, comment: str = "", job: Job | None = None
) -> None:
    set_states(actor, [survey], state, comment, job)


def set_states(
    actor: User, surveys: Sequence[Survey], state: str, comment: str = "", job: Job | None = None
) -> None:
    """For surveys that the caller has locked."""
    # Its neighbours do not borrow from a returned survey.
    regraded = {survey.pk for survey in surveys if State.RETURNED in (survey.state, state)}
    for survey in surveys:
        survey.state = state
        survey.save(update_fields=["state", "updated_at"])
    surveys_changed.send(Survey, ids=regraded, reviewed_ids={s.pk for s in surveys} - regraded)
    insert_models([revision_of(r, state, actor, comment, job) for r in load_records(surveys)])


@transaction.atomic
def approve_survey(*, actor: User, survey: Survey, version: int | None = None) -> Survey:
    survey = locked(survey, version)
    require(actor, Action.APPROVE, survey.site.region_id)
    if survey.state != State.APPROVED:
        set_state(actor, survey, State.APPROVED)
    return survey


@transaction.atomic
def reopen_survey(*, actor: User, survey: Survey, reason: str) -> None:
    """Rebuild its results, and undo any approval, after a change to how it is analysed."""
    survey = locked(survey, None)
    require(actor, Action.EDIT, survey.site.region_id)
    survey.version, survey.state = survey.version + 1, State.SUBMITTED
    survey.save(update_fields=["version", "state", "updated_at"])
    revision_of(load_record(survey), Revision.Change.EDITED, actor, reason).save()
    surveys_changed.send(Survey, ids=[survey.pk])


@transaction.atomic
def delete_survey(*, actor: User, survey: Survey) -> None:
    """Its last revision keeps everything that it held, so that it can be restored."""
    survey = locked(survey, None)
    require(actor, Action.EDIT, survey.site.region_id)
    record = load_record(survey)
    revision = revision_of(record, Revision.Change.DELETED, actor, str(survey))
    revision.content |= {"version": survey.version, "edited_here": survey.edited_here}
    revision.save()
    note_surveys(Survey.objects.filter(pk=survey.pk))
    # Its results go with it, so wait for anyone who is rebuilding them.
    Site.objects.select_for_update(no_key=True).get(pk=survey.site_id)
    survey.delete()
    surveys_changed.send(Survey, ids=[], left_site_ids={survey.site_id})
