"""Every write to surveys."""

from collections.abc import Sequence

from django.db import IntegrityError, transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.checks import check_survey
from surveys.models import Revision, Survey, SurveyWarning
from surveys.records import SurveyRecord, load_record
from surveys.services.catches import store_catches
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
def save_survey(*, actor: User, record: SurveyRecord, version: int | None = None) -> Survey:
    """Add or change one survey by hand. `version` is the one that the editor started from."""
    survey = record.survey
    survey.survey_ref = tidy(survey.survey_ref)
    require(actor, Action.EDIT, survey.site.region_id)
    refuse_errors(check_survey(record))
    stored = _lock(survey, version) if survey.pk else None
    if stored:
        require(actor, Action.EDIT, stored.site.region_id)
        if stored.site.region.simulated != survey.site.region.simulated:
            message = "A survey cannot move between the demonstration and a real region."
            raise Refused(Finding("simulated", "site", message))
        if load_record(stored).content() == record.content():
            return stored
        survey.version = stored.version
    _refuse_twin(survey)
    survey.edited_here = True
    change = Revision.Change.EDITED if stored else Revision.Change.ENTERED
    try:
        store_surveys(actor=actor, records=[record], change=change)
    except IntegrityError:
        # The twin may have been stored a moment ago, as after a double click.
        _refuse_twin(survey)
        raise
    return survey


def _refuse_twin(survey: Survey) -> None:
    same_day = Survey.objects.filter(
        site=survey.site, date=survey.date, method=survey.method, source_id=None
    )
    references = same_day.exclude(pk=survey.pk).values_list("survey_ref", flat=True)
    if survey.source_id is None and name_key(survey.survey_ref) in map(name_key, references):
        raise Refused(DUPLICATE)


def _lock(survey: Survey, version: int | None) -> Survey:
    stored = Survey.objects.select_for_update().filter(pk=survey.pk).first()
    if stored is None:
        raise Refused(Finding("deleted", "", "Someone has deleted this survey."))
    refuse_unseen_change("survey", stored.version, version)
    return stored


@transaction.atomic
def store_surveys(*, actor: User, records: Sequence[SurveyRecord], change: str) -> None:
    """Check and write a batch of surveys, with their results. A change undoes an approval."""
    warnings = []
    for record in records:
        require(actor, Action.EDIT, record.survey.site.region_id)
        findings = check_survey(record)
        refuse_errors(findings)
        warnings += [(record.survey, finding) for finding in findings]

    surveys = [record.survey for record in records]
    stored = Survey.objects.filter(pk__in=[survey.pk for survey in surveys if survey.pk])
    old_site_ids = dict(stored.values_list("pk", "site_id"))
    left_site_ids = set()
    for survey in surveys:
        if survey.pk:
            survey.version += 1
            survey.state = State.SUBMITTED
            survey.save(force_update=True)
            left_site_ids |= {old_site_ids[survey.pk]} - {survey.site_id}
    Survey.objects.bulk_create([survey for survey in surveys if survey.pk is None])
    store_catches(records)

    SurveyWarning.objects.filter(survey__in=old_site_ids).delete()
    SurveyWarning.objects.bulk_create(
        SurveyWarning(survey=survey, code=found.code, field=found.field, message=found.message)
        for survey, found in warnings
    )
    Revision.objects.bulk_create(_revision(record, change, actor) for record in records)
    surveys_changed.send(Survey, ids=[s.pk for s in surveys], left_site_ids=left_site_ids)


def _revision(record: SurveyRecord, change: str, actor: User) -> Revision:
    return Revision.of(record.survey, record.survey.site.region_id, change, actor, record.content())


@transaction.atomic
def approve_survey(*, actor: User, survey: Survey, version: int | None = None) -> Survey:
    survey = _lock(survey, version)
    require(actor, Action.APPROVE, survey.site.region_id)
    if survey.state != State.APPROVED:
        survey.state = State.APPROVED
        survey.save(update_fields=["state", "updated_at"])
        _revision(load_record(survey), Revision.Change.APPROVED, actor).save()
    return survey


@transaction.atomic
def reopen_survey(*, actor: User, survey: Survey) -> None:
    """Rebuild its results, and undo any approval, after a change to how it is analysed."""
    survey = _lock(survey, None)
    require(actor, Action.EDIT, survey.site.region_id)
    survey.version, survey.state = survey.version + 1, State.SUBMITTED
    survey.save(update_fields=["version", "state", "updated_at"])
    surveys_changed.send(Survey, ids=[survey.pk])


@transaction.atomic
def delete_survey(*, actor: User, survey: Survey) -> None:
    """Its revisions keep everything that it held."""
    survey = _lock(survey, None)
    require(actor, Action.EDIT, survey.site.region_id)
    _revision(load_record(survey), Revision.Change.DELETED, actor).save()
    survey.delete()
    surveys_changed.send(Survey, ids=[], left_site_ids={survey.site_id})
