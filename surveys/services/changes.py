"""The feed of changes. A record that moves or goes is noted first, where it was."""

from django.db import connection, transaction
from django.db.models import F, Max, Min, QuerySet
from django.utils import timezone

from fisheries_site.bulk import hold_lock, insert_rows
from surveys.models import Change, Revision, Site, Survey

FEED_LOCK = 2007  # any number that nothing else uses
COLUMNS = ("subject", "made_at", "subject_id", "region_id", "simulated")


def note_sites(sites: QuerySet[Site]) -> None:
    _note(Revision.Subject.SITE.value, sites.values_list("pk", "region", "region__simulated"))


def note_surveys(surveys: QuerySet[Survey]) -> None:
    rows = surveys.values_list("pk", "site__region", "site__region__simulated")
    _note(Revision.Subject.SURVEY.value, rows)


def _note(subject: str, rows: QuerySet) -> None:
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    insert_rows(Change, COLUMNS, [(subject, now, *row) for row in rows.order_by("pk")])


def place_changes() -> None:
    """Put those that have been committed after every one that a reader can have seen."""
    unplaced = Change.objects.filter(position=None)
    if not unplaced.exists():
        return
    with transaction.atomic():
        hold_lock(FEED_LOCK)
        if first := unplaced.aggregate(first=Min("pk"))["first"]:
            last = Change.objects.aggregate(last=Max("position"))["last"] or 0
            unplaced.filter(pk__gte=first).update(position=F("pk") + (last + 1 - first))
