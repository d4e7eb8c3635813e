"""NFPD's measurements can come before their counts. They wait, and then join their survey."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.jobs.models import Job
from surveys.importing.entries import FishEntry, SurveyEntry
from surveys.models import HeldMeasurements, Species
from surveys.records import FishRecord, SurveyRecord


def by_source(entries: Iterable[FishEntry]) -> dict[str, list[FishEntry]]:
    grouped = defaultdict(list)
    for entry in entries:
        grouped[entry.record.source].append(entry)
    return grouped


def hold(actor: User, entries: Sequence[SurveyEntry], job: Job | None) -> None:
    """What is already the latest of its kind is not held again."""
    held = HeldMeasurements.objects.filter(survey_source_id__in=[e.source_id for e in entries])
    latest = {(h.survey_source_id, h.source): h.fish for h in held.filter(owner_id=actor.pk)}
    HeldMeasurements.objects.bulk_create(
        HeldMeasurements(
            survey_source_id=entry.source_id or 0,
            source=source,
            fish=rows,
            owner_id=actor.pk,
            job=job,
        )
        for entry in entries
        for source, fish in by_source(entry.measurements.values()).items()
        if (rows := [[one.species.nfpd_id, *one.record] for one in fish])
        != latest.get((entry.source_id or 0, source))
    )


class Held:
    """What waits for some surveys."""

    def __init__(self, source_ids: list[int]) -> None:
        held = HeldMeasurements.objects.filter(survey_source_id__in=source_ids)
        self.waiting = defaultdict(list)
        for row in held.defer("fish").select_related("owner"):
            self.waiting[row.survey_source_id].append(row)
        self.species = {s.nfpd_id: s for s in Species.objects.all()} if self.waiting else {}

    def for_survey(self, record: SurveyRecord) -> list[tuple[str, list[FishEntry]]]:
        """Oldest first: the kinds that it lacks, from people who could have edited it."""
        region_id = record.survey.site.region_id
        has = {fish.source for catch in record.catches for fish in catch.fish}
        return [
            (held.source, self._entries(held))
            for held in self.waiting.get(record.survey.source_id or 0, [])
            if held.source not in has
            and (
                held.owner is None
                or held.owner.all_regions
                or (region_id and can(held.owner, Action.EDIT, region_id))
            )
        ]

    def replaced_by(self, source_id: int, source: str, fish: list[FishEntry]) -> int:
        """How many of the rows that wait for a survey these would take the place of."""
        latest = [held for held in self.waiting.get(source_id, []) if held.source == source][-1:]
        species, kept = {one.species.nfpd_id for one in fish}, {one[:3] for one in fish}
        earlier = [one for held in latest for one in self._entries(held)]
        return sum(one.species.nfpd_id in species and one[:3] not in kept for one in earlier)

    def _entries(self, held: HeldMeasurements) -> list[FishEntry]:
        # Read afresh and not kept, since a batch of counts can meet any amount of them.
        fish = HeldMeasurements.objects.values_list("fish", flat=True).get(pk=held.pk)
        return [FishEntry(self.species[nfpd_id], "", FishRecord(*row)) for nfpd_id, *row in fish]
