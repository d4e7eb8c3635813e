"""Warnings that come from setting surveys beside those already stored."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from django.db.models import Count, Q

from fisheries_site.display import day, density
from fisheries_site.findings import Finding, warning
from surveys.models import Catch, Survey
from surveys.records import CatchRecord, SurveyRecord, load_records

# Our assumptions.
TELLING_CATCH = 10  # fewer fish than this repeat, or vanish, by chance
KNOWN_RIVER, KNOWN_SITE = 5, 3  # the surveys that make a history
FAR = 5  # times the highest catch before, or under the lowest

# Higher layers add their own, which give the findings of each of some surveys.
REGISTERED: list[Callable[[Sequence[SurveyRecord]], list[list[Finding]]]] = []


def check_history(records: Sequence[SurveyRecord]) -> list[list[Finding]]:
    """For surveys that have passed their own checks, in a fixed number of queries."""
    sites = [record.survey.site for record in records]
    at_site = defaultdict(list)
    stored = Survey.objects.filter(site__in={site.pk for site in sites} - {None})
    for other in load_records(stored, with_fish=False):
        at_site[other.survey.site_id].append(other)
    rivers = _Rivers({site.river_id for site in sites if site.river_id}, records)

    findings = []
    for record in records:
        others = [o for o in at_site[record.survey.site.pk] if o.survey.pk != record.survey.pk]
        found = list(_duplicates(record, others))
        for index, catch in enumerate(record.catches):
            found += rivers.newcomer(record, catch, f"catches[{index}].species")
            found += _far_from_history(record, catch, others, f"catches[{index}].counts[0]")
        findings.append(found)
    for check in REGISTERED:
        for found, more in zip(findings, check(records), strict=True):
            found += more
    return findings


def _duplicates(record: SurveyRecord, others: list[SurveyRecord]) -> Iterator[Finding]:
    survey, counts = record.survey, {catch.group: catch.counts for catch in record.catches}
    telling = sum(sum(catch.fished_counts) for catch in record.catches) >= TELLING_CATCH
    for other in others:
        if survey.source_id and other.survey.source_id:
            continue
        if telling and counts == {catch.group: catch.counts for catch in other.catches}:
            likeness = f"survey of {day(other.survey.date)} has the same catches"
        elif other.survey.date == survey.date:
            likeness = f"records have another survey on {day(survey.date)}"
        else:
            continue
        yield warning("likely_duplicate", "date", f"This site's {likeness}. Is this the same one?")
        return


class _Rivers:
    """What the other surveys of some rivers have caught."""

    def __init__(self, river_ids: set[int], records: Sequence[SurveyRecord]) -> None:
        own = [record.survey.pk for record in records if record.survey.pk]
        surveys = Survey.objects.filter(site__river__in=river_ids).exclude(pk__in=own).order_by()
        self.surveys = dict(surveys.values_list("site__river").annotate(Count("pk")))
        caught = Catch.objects.filter(
            Q(counts__count__gt=0) | ~Q(abundance_band=""), survey__in=surveys
        )
        self.held: set[tuple[int | None, int]] = set(
            caught.values_list("survey__site__river", "species").order_by().distinct()
        )

    def newcomer(self, record: SurveyRecord, catch: CatchRecord, field: str) -> Iterator[Finding]:
        site, species = record.survey.site, catch.group.species
        is_known = self.surveys.get(site.river_id, 0) >= KNOWN_RIVER
        if is_known and any(catch.counts) and (site.river_id, species.pk) not in self.held:
            self.held.add((site.river_id, species.pk))
            yield warning(
                "new_to_river", field, f"No other survey of {site.river} has caught {species}."
            )


def _first_pass_per_100m2(record: SurveyRecord, catch: CatchRecord) -> float | None:
    area_m2 = record.survey.area_used_m2
    return 100 * catch.fished_counts[0] / area_m2 if area_m2 and catch.counts else None


def _far_from_history(
    record: SurveyRecord, catch: CatchRecord, others: list[SurveyRecord], field: str
) -> Iterator[Finding]:
    """By the first pass, which every survey has and no model touches."""
    now = _first_pass_per_100m2(record, catch)
    before = [
        value
        for other in others
        if other.survey.method == record.survey.method
        for earlier in other.catches
        if earlier.group == catch.group
        and (value := _first_pass_per_100m2(other, earlier)) is not None
    ]
    if now is None or len(before) < KNOWN_SITE:
        return
    telling = 100 * TELLING_CATCH / (record.survey.area_used_m2 or 1)
    if now > max(FAR * max(before), telling) or min(before) > max(FAR * now, telling):
        yield warning(
            "far_from_history",
            field,
            f"Pass 1 caught {density(now)} {catch.group} per 100 m². This site's other surveys "
            f"caught {density(min(before))} to {density(max(before))}.",
        )
