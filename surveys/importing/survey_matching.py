"""Finding the stored survey that each one in a file stands for."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from surveys.importing.entries import SiteEntry, SurveyEntry
from surveys.models import Revision, Site, Survey
from surveys.words import name_key

Identity = tuple[Any, str, str, str]  # site, date, method and reference


class StoredSurveys:
    def __init__(
        self, entries: Sequence[SurveyEntry], sites: dict[SiteEntry, Site], *, lock: bool
    ) -> None:
        self.sites = sites
        by_name = [e for e in entries if e.site and not e.source_id and "date" in e.values]
        site_ids = {sites[entry.site].pk for entry in by_name if entry.site} - {None}
        dates = {entry.values["date"] for entry in by_name}
        nearby = Survey.objects.filter(
            Q(source_id__in=[entry.source_id for entry in entries if entry.source_id])
            | (Q(site__in=site_ids) & (Q(date__in=dates) | Q(edited_here=True)))
        ).select_related("site")
        surveys = list(
            nearby.order_by("pk").select_for_update(of=["self"], no_key=True) if lock else nearby
        )
        self.by_source_id = {survey.source_id: survey for survey in surveys if survey.source_id}
        own = [survey for survey in surveys if not survey.source_id]
        by_identity = _former_identities(own) | {_identity(survey): survey for survey in own}
        nfpd = [(_identity(survey), survey) for survey in self.by_source_id.values()]
        self.by_visit = defaultdict(list)
        for identity, survey in [*by_identity.items(), *nfpd]:
            self.by_visit[identity[:2]].append((identity, survey))

    def matching(self, entry: SurveyEntry) -> list[Survey]:
        """More than one only where a sheet of fish has no column for the method or reference."""
        if entry.is_stray or entry.source_id or entry.site is None:
            found = None if entry.is_stray else self.by_source_id.get(entry.source_id or 0)
            return [found] if found else []
        values = entry.values
        stated = {"method": values.get("method", ""), "survey_ref": values.get("survey_ref", "")}
        matches = (
            survey
            for identity, survey in self.by_visit[self.sites[entry.site].pk, str(values["date"])]
            # A sheet's counts never replace NFPD's, but its fish can join them.
            if not (survey.source_id and entry.has_counts)
            and all(
                name in entry.unstated or name_key(stated[name]) == theirs
                for name, theirs in zip(stated, identity[2:], strict=True)
            )
        )
        found_here = list(dict.fromkeys(matches))
        own = [survey for survey in found_here if not survey.source_id]
        return found_here if entry.unstated else own or found_here


def _identity(survey: Survey) -> Identity:
    return survey.site_id, str(survey.date), survey.method, name_key(survey.survey_ref)


def _former_identities(surveys: list[Survey]) -> dict[Identity, Survey]:
    """A survey whose date or method was corrected here is still the one in its old file."""
    edited = {survey.pk: survey for survey in surveys if survey.edited_here}
    revisions = Revision.objects.filter(
        subject=Revision.Subject.SURVEY, subject_id__in=edited, change=Revision.Change.IMPORTED
    )
    return {
        (was["site_id"], was["date"], was["method"], name_key(was["survey_ref"])): edited[pk]
        for pk, was in revisions.values_list("subject_id", "content").iterator(20)
    }


def deleted_source_ids() -> set[int]:
    """NFPD's surveys that were deleted here, which its next download must not bring back."""
    deleted = Revision.objects.filter(
        subject=Revision.Subject.SURVEY, change=Revision.Change.DELETED
    ).exclude(subject_id__in=Survey.objects.values("pk"))
    return set(deleted.values_list("content__source_id", flat=True)) - {None}
