"""Undoing an import, as a job. Whatever someone has worked on since is left as it is."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from fisheries_site.accounts.access import can, require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import let_others_write, queue_job
from surveys.history import record_from
from surveys.models import Attachment, HeldMeasurements, Revision, River, Site, Survey
from surveys.records import SurveyRecord, load_records
from surveys.services.changes import note_sites, note_surveys
from surveys.services.sites import river_named, site_content, store_sites
from surveys.services.surveys import set_state, store_surveys
from surveys.signals import surveys_changed
from surveys.vocabulary import State

BATCH, MAX_LISTED = 100, 1_000
Change, Subject = Revision.Change, Revision.Subject


def undoings(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(kind="undo", arguments__import_id=job.pk)


def has_stored_anything(job: Job) -> bool:
    return any(model.objects.filter(job=job).exists() for model in (Revision, HeldMeasurements))


def undo_arguments(job: Job) -> dict[str, Any]:
    if job.kind != "import" or not job.is_finished:
        raise Refused(Finding("not_finished", "", "Only an import that has ended can be undone."))
    return {"kind": "undo", "title": f"Undo: {job.title}", "arguments": {"import_id": job.pk}}


@transaction.atomic
def queue_undo(*, actor: User, job: Job) -> Job:
    require(actor, Action.EDIT)
    job = Job.objects.visible_to(actor).select_for_update().get(pk=job.pk)
    under_way = undoings(job).filter(finished_at=None).first()
    return under_way or queue_job(actor=actor, **undo_arguments(job))


@dataclass
class Undoing:
    imported: Job
    job: Job
    actor: User
    tally: Counter[str] = field(default_factory=Counter)
    kept: list[list[str]] = field(default_factory=list)

    def keep(self, row: Site | Survey, why: str) -> None:
        self.tally[f"{row._meta.model_name} kept"] += 1
        if len(self.kept) < MAX_LISTED:
            self.kept.append([str(row), row.get_absolute_url(), why])

    def batches(self, subject: str) -> Iterator[tuple[float, list[int]]]:
        own = Revision.objects.filter(job=self.imported, subject=subject)
        ids = sorted(set(own.values_list("subject_id", flat=True)))
        for start in range(0, len(ids), BATCH):
            if start:
                let_others_write()
            yield start / len(ids), ids[start : start + BATCH]

    def histories(self, subject: str, ids: list[int]) -> dict[int, "History"]:
        revisions = defaultdict(list)
        for revision in Revision.objects.filter(subject=subject, subject_id__in=ids):
            revisions[revision.subject_id].append(revision)
        undoers = set(undoings(self.imported).values_list("pk", flat=True))
        return {pk: History(own, self.imported.pk, undoers) for pk, own in revisions.items()}


class History:
    """A record's revisions before, in and after an import."""

    def __init__(self, revisions: list[Revision], job_id: int, undoers: set[int]) -> None:
        own = [index for index, revision in enumerate(revisions) if revision.job_id == job_id]
        self.before = [r for r in revisions[: own[0]] if r.change != Change.MERGED]
        self.left, self.after = revisions[own[-1]].content, revisions[own[0] :]
        self.is_undone = any(revision.job_id in undoers for revision in revisions[own[-1] :])

    @property
    def was_worked_on(self) -> bool:
        return any(revision.job_id is None for revision in self.after)

    @property
    def state_before(self) -> Revision | None:
        return self.before[-1] if self.before[-1].change in State.values else None


def run(job: Job, actor: User, progress: Progress) -> Outcome:
    require(actor, Action.EDIT)
    undoing = Undoing(Job.objects.get(pk=job.arguments["import_id"]), job, actor)
    for done, ids in undoing.batches(Subject.SURVEY):
        progress(0.9 * done, "Undoing surveys")
        _undo_surveys(undoing, ids)
    for done, ids in undoing.batches(Subject.SITE):
        progress(0.9 + 0.1 * done, "Undoing sites")
        _undo_sites(undoing, ids)
    _release_held(undoing)
    _remove_empty_regions(undoing)
    parts = [
        f"{count:,} {what.replace(' ', 's ', int(count != 1))}"
        for what, count in undoing.tally.items()
        if count
    ]
    message = f"Undone: {', '.join(parts)}." if parts else "There was nothing left to undo."
    return Outcome(True, message, {"kept": undoing.kept})


def _same(record: SurveyRecord, content: dict[str, Any]) -> bool:
    return all(content.get(name) == value for name, value in record.content().items())


@transaction.atomic
def _undo_surveys(undoing: Undoing, ids: list[int]) -> None:
    actor, job = undoing.actor, undoing.job
    surveys = Survey.objects.filter(pk__in=ids).select_related("site")
    records = load_records(surveys.select_for_update(of=["self"]))
    histories = undoing.histories(Subject.SURVEY, ids)
    attached = set(Attachment.objects.filter(survey_id__in=ids).values_list("survey_id", flat=True))
    removed, reverted = [], []
    for record in records:
        survey, history = record.survey, histories[record.survey.pk]
        if history.is_undone:
            continue
        site = (
            history.before and Site.objects.filter(pk=history.before[-1].content["site_id"]).first()
        )
        if not can(actor, Action.EDIT, (site or survey.site).region_id):
            undoing.keep(survey, "It is outside your regions.")
        elif history.was_worked_on or (survey.pk in attached and not history.before):
            undoing.keep(survey, "It has been edited, reviewed or added to since.")
        elif not _same(record, history.left):
            undoing.keep(survey, "A later import changed it. Undo that one first.")
        elif not history.before:
            removed.append(survey)
        else:
            earlier = record_from(history.before[-1].content, site or survey.site)
            earlier.survey.pk, earlier.survey.version = survey.pk, survey.version
            reverted.append((earlier, history.state_before))

    store_surveys(actor=actor, records=[r for r, _ in reverted], change=Change.UNDONE, job=job)
    for record, review in reverted:
        if review and review.change != State.SUBMITTED:
            set_state(actor, record.survey, review.change, review.comment, job)
    Revision.objects.bulk_create(
        Revision.of(survey, survey.site.region_id, Change.UNDONE, actor, {}, job=job)
        for survey in removed
    )
    note_surveys(gone := Survey.objects.filter(pk__in=[survey.pk for survey in removed]))
    gone.delete()
    surveys_changed.send(Survey, ids=[], left_site_ids={survey.site_id for survey in removed})
    undoing.tally.update({"survey removed": len(removed), "survey put back": len(reverted)})


@transaction.atomic
def _undo_sites(undoing: Undoing, ids: list[int]) -> None:
    actor, job = undoing.actor, undoing.job
    sites = Site.objects.filter(pk__in=ids).select_related("region", "river")
    histories = undoing.histories(Subject.SITE, ids)
    in_use = set(Survey.objects.filter(site__in=ids).values_list("site_id", flat=True))
    removed, reverted, river_ids = [], [], set()
    for site in sites.select_for_update(of=["self"]):
        history = histories[site.pk]
        earlier = history.before[-1] if history.before else None
        if history.is_undone:
            continue
        river_ids.add(site.river_id)
        if not all(can(actor, Action.EDIT, row.region_id) for row in (site, earlier or site)):
            undoing.keep(site, "It is outside your regions.")
        elif history.was_worked_on or site_content(site) != history.left:
            undoing.keep(site, "It has been changed since.")
        elif earlier:
            for name in (*Site.OBSERVED, "source_details"):
                setattr(site, name, earlier.content[name])
            if (site.region_id, site.river_name) != (earlier.region_id, earlier.content["river"]):
                site.region = earlier.region
                site.river = river_named(site.region, earlier.content["river"])
            reverted.append(site)
        elif site.pk in in_use:
            undoing.keep(site, "It has other surveys.")
        else:
            removed.append(site)
    store_sites(actor=actor, sites=reverted, change=Change.UNDONE, job=job)
    Revision.objects.bulk_create(
        Revision.of(site, site.region_id, Change.UNDONE, actor, site_content(site), job=job)
        for site in removed
    )
    note_sites(gone := Site.objects.filter(pk__in=[site.pk for site in removed]))
    gone.delete()
    River.objects.filter(pk__in=[pk for pk in river_ids if pk], sites=None, reaches=None).delete()
    undoing.tally.update({"site removed": len(removed), "site put back": len(reverted)})


def _release_held(undoing: Undoing) -> None:
    held = HeldMeasurements.objects.filter(job=undoing.imported)
    taken = Survey.objects.filter(source_id__in=held.values("survey_source_id"))
    for survey in taken.visible_to(undoing.actor).select_related("site").iterator():
        undoing.keep(survey, "A later import of counts took its measurements. Undo that one too.")
    undoing.tally["set of waiting measurements removed"] += held.delete()[0]


@transaction.atomic
def _remove_empty_regions(undoing: Undoing) -> None:
    """Only those that the import made, and that nothing else has used."""
    made = Region.objects.filter(pk__in=undoing.imported.report.get("new_regions", []))
    for region in made.filter(sites=None, rivers=None, reaches=None, users=None):
        if not Revision.objects.filter(region=region, job=None).exists():
            region.delete()
