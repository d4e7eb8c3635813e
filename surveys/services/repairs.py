"""Putting mistakes right: restoring a deleted survey, and merging a duplicate site."""

from django.db import transaction
from django.db.models import Max, QuerySet

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.display import day
from fisheries_site.findings import Finding, Refused
from surveys.history import record_from
from surveys.models import Revision, Site, Survey
from surveys.records import load_records
from surveys.services.changes import note_sites
from surveys.services.sites import save_site, site_content, store_sites
from surveys.services.surveys import refuse_twin, store_surveys

POSITION = ("grid_reference", "latitude", "longitude")
NOTES = ("access_notes", "hazard_notes")


def deletions(user: User) -> QuerySet[Revision]:
    """The last revision of each survey that is still deleted, newest first."""
    deleted = Revision.objects.filter(
        subject=Revision.Subject.SURVEY, change=Revision.Change.DELETED
    )
    gone = deleted.exclude(subject_id__in=Survey.objects.values("pk"))
    latest = gone.values("subject_id").annotate(last=Max("pk")).values("last").order_by()
    regions = Region.objects.visible_to(user)
    return Revision.objects.filter(pk__in=latest, region__in=regions).order_by("-pk")


@transaction.atomic
def restore_survey(*, actor: User, deletion: Revision) -> Survey:
    """It comes back under its own id, as submitted."""
    require(actor, Action.EDIT, deletion.region_id)
    Revision.objects.select_for_update().get(pk=deletion.pk)
    if restored := Survey.objects.filter(pk=deletion.subject_id).first():
        return restored
    record = record_from(deletion.content, _site_now(actor, deletion.content["site_id"]))
    survey = record.survey
    if survey.source_id and Survey.objects.filter(source_id=survey.source_id).exists():
        raise Refused(Finding("duplicate_survey", "", "This survey has been imported again since."))
    refuse_twin(survey)
    survey.pk, survey.edited_here = deletion.subject_id, deletion.content.get("edited_here", True)
    survey.version = deletion.content.get("version", 1)
    survey.save(force_insert=True)
    store_surveys(actor=actor, records=[record], change=Revision.Change.RESTORED)
    return survey


def _site_now(actor: User, site_id: int) -> Site:
    """The site itself, the one that it was merged into, or a new one just like it."""
    while not (site := Site.objects.filter(pk=site_id).first()):
        last = Revision.objects.filter(subject=Revision.Subject.SITE, subject_id=site_id).latest(
            "pk"
        )
        if "merged_into" not in last.content:
            values = {name: last.content[name] for name in Site.OBSERVED if name in last.content}
            places = Site.objects.filter(region=last.region, name=values["name"])
            same = [other for other in places if other.river_name == last.content["river"]]
            new = Site(region=last.region, **values)
            return (
                same[0]
                if same
                else save_site(actor=actor, site=new, river_name=last.content["river"])
            )
        site_id = last.content["merged_into"]
    return site


@transaction.atomic
def merge_sites(*, actor: User, duplicate: Site, into: Site) -> Site:
    """Move a duplicate's surveys, fill the other's blanks from it, and delete it."""
    sites = Site.objects.select_for_update().order_by("pk").in_bulk([duplicate.pk, into.pk])
    if len(sites) < 2:
        raise Refused(Finding("same_site", "into", "Choose another site to keep."))
    duplicate, into = sites[duplicate.pk], sites[into.pk]
    for site in (duplicate, into):
        require(actor, Action.EDIT, site.region_id)
    if duplicate.region.simulated != into.region.simulated:
        raise Refused(Finding("simulated", "into", "A simulated site and a real one cannot merge."))

    records = load_records(duplicate.surveys.all())
    for record in records:
        record.survey.site = into
        try:
            refuse_twin(record.survey)
        except Refused:
            message = (
                f"Both sites have a survey on {day(record.survey.date)} with the same method and "
                "reference. Delete one, or give it its own reference."
            )
            raise Refused(Finding("duplicate_survey", "into", message)) from None
    _fill_blanks(into, duplicate)
    into.edited_here = True
    store_sites(actor=actor, sites=[into], change=Revision.Change.EDITED)
    store_surveys(actor=actor, records=records, change=Revision.Change.EDITED)

    duplicate.sections.exclude(stratum__reach__strata__sections__site=into).update(site=into)

    # Files still name the duplicate, and these lead them to the site that is kept.
    former = [*Revision.about(duplicate).filter(change=Revision.Change.MERGED)]
    Revision.objects.filter(pk__in=[revision.pk for revision in former]).update(subject_id=into.pk)
    gone = site_content(duplicate)
    Revision.of(
        into, into.region_id, Revision.Change.MERGED, actor, gone, f"From {duplicate}"
    ).save()
    ending = gone | {"merged_into": into.pk}
    Revision.of(duplicate, duplicate.region_id, Revision.Change.DELETED, actor, ending).save()
    note_sites(Site.objects.filter(pk=duplicate.pk))
    duplicate.delete()
    return into


def _fill_blanks(kept: Site, duplicate: Site) -> None:
    has_position = kept.latitude is not None
    for name in Site.OBSERVED:
        ours, theirs = getattr(kept, name), getattr(duplicate, name)
        if name in NOTES and theirs not in ours:
            setattr(kept, name, f"{ours}\n{theirs}".strip())
        elif ours in (None, "") and not (name in POSITION and has_position):
            setattr(kept, name, theirs)
