"""Warnings that come from setting surveys beside those already stored."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q

from fisheries_site.bulk import in_slices
from fisheries_site.display import day, density
from fisheries_site.findings import Finding, warning
from surveys.models import Catch, PassCount, Survey
from surveys.records import CatchRecord, Group, SurveyRecord, load_records

# Our assumptions.
TELLING_CATCH = 10  # fewer fish than this repeat, or vanish, by chance
KNOWN_RIVER, KNOWN_SITE = 5, 3  # the surveys that make a history
LONGEST_HISTORY = 60  # surveys of a site
FAR = 5  # times the highest catch before, or under the lowest

# Higher layers add their own, which give the findings of each of some surveys.
REGISTERED: list[Callable[[Sequence[SurveyRecord]], list[list[Finding]]]] = []


CODES = ("likely_duplicate", "new_to_river", "far_from_history")


def check_history(records: Sequence[SurveyRecord]) -> list[list[Finding]]:
    """For surveys that have passed their own checks, in a fixed number of queries."""
    return [
        own + more
        for own, more in zip(check_beside_others(records), check_registered(records), strict=True)
    ]


def check_registered(records: Sequence[SurveyRecord]) -> list[list[Finding]]:
    findings = [list[Finding]() for _ in records]
    for check in REGISTERED:
        for found, more in zip(findings, check(records), strict=True):
            found += more
    return findings


def compared_by(record: SurveyRecord) -> list[Any]:
    """All that `check_beside_others` reads of a survey."""
    survey, catches = record.survey, [(catch.group, catch.counts) for catch in record.catches]
    return [survey.site.pk, survey.date, survey.method, survey.area_used_m2, catches]


def check_beside_others(records: Sequence[SurveyRecord]) -> list[list[Finding]]:
    sites, findings = [record.survey.site for record in records], []
    at_site = _histories({site.pk for site in sites} - {None}, {r.survey.date for r in records})
    rivers = _Rivers({site.river_id for site in sites if site.river_id}, records)
    for record in records:
        others = [o for o in at_site[record.survey.site.pk] if o.survey.pk != record.survey.pk]
        found, earlier = list(_duplicates(record, others)), _first_passes(record, others)
        for index, catch in enumerate(record.catches):
            found += rivers.newcomer(record, catch, f"catches[{index}].species")
            found += _far_from_history(
                record, catch, earlier[catch.group], f"catches[{index}].counts[0]"
            )
        findings.append(found)
    return findings


def _histories(site_ids: set[int], dates: set[Any]) -> dict[int, list[SurveyRecord]]:
    """A trap can have thousands of surveys, so these are the latest and any on the same days."""
    seen, ids, at_site = Counter[int](), [], defaultdict(list)
    for pk, site_id, date in Survey.objects.filter(site__in=site_ids).values_list(
        "pk", "site", "date"
    ):
        seen[site_id] += 1
        ids += [pk] * (seen[site_id] <= LONGEST_HISTORY or date in dates)
    for part in in_slices(ids, 5_000):
        for other in load_records(Survey.objects.filter(pk__in=part), with_fish=False):
            at_site[other.survey.site_id].append(other)
    return at_site


def _duplicates(record: SurveyRecord, others: list[SurveyRecord]) -> Iterator[Finding]:
    if not others:
        return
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
        counted = Exists(PassCount.objects.filter(catch=OuterRef("pk"), count__gt=0))
        species = {catch.group.species.pk for record in records for catch in record.catches}
        caught = Catch.objects.filter(
            ~Q(abundance_band="") | counted, survey__in=surveys, species__in=species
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


def _first_passes(record: SurveyRecord, others: list[SurveyRecord]) -> dict[Group, list[float]]:
    """Of the surveys by the same method."""
    found = defaultdict(list)
    for other in (other for other in others if other.survey.method == record.survey.method):
        for catch in other.catches:
            if (value := _first_pass_per_100m2(other, catch)) is not None:
                found[catch.group].append(value)
    return found


def _far_from_history(
    record: SurveyRecord, catch: CatchRecord, before: list[float], field: str
) -> Iterator[Finding]:
    """By the first pass, which every survey has and no model touches."""
    now = _first_pass_per_100m2(record, catch) if before else None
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
