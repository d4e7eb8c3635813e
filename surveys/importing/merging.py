"""Making a survey's record from what files say, and from what is stored about it."""

from copy import copy
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from fisheries_site.bulk import new_row
from surveys import limits
from surveys.importing.entries import FishEntry, SurveyEntry
from surveys.importing.layouts.nfpd_counts import COVERS
from surveys.models import Site, Survey
from surveys.records import CatchRecord, SurveyRecord, without_trailing_blanks
from surveys.vocabulary import AgeClass, Strategy

# In a survey's source details: its catches are totals of its fish, and follow a corrected list.
COUNTED = "counted_from_fish"
DURATIONS, EFFORTS = (
    [f"passes[{n}].{name}" for n in range(limits.MAX_PASSES)] for name in ("duration_s", "effort")
)


def as_read(entry: SurveyEntry, site: Site) -> SurveyRecord:
    given = entry.values
    values = {name: given[name] for name in Survey.OBSERVED if name in given}
    survey = new_row(
        Survey, {"site": site}, source_id=entry.source_id, source_details=entry.details, **values
    )
    survey.edited_here = given.get("edited_here", False)
    for name, field in Survey.READINGS.items():
        if field in given and name in given:
            setattr(survey, field, given[field])
        elif field in given:
            survey.take_readings(name, given[field])
    durations_s, efforts = (
        without_trailing_blanks(map(given.get, names)) for names in (DURATIONS, EFFORTS)
    )
    record = SurveyRecord(
        survey,
        durations_s=durations_s + [None] * (given.get("passes", 1) - len(durations_s)),
        catches=[catch.record.copy([]) for catch in entry.catches],
        targets=list(entry.targets),
        efforts=efforts,
    )
    record.cover_counted_passes()
    return record


def copy_of(record: SurveyRecord) -> SurveyRecord:
    catches = [catch.copy(list(catch.fish)) for catch in record.catches]
    return replace(
        record, survey=copy(record.survey), catches=catches, durations_s=list(record.durations_s)
    )


def absent_catches(read: SurveyRecord, before: SurveyRecord) -> list[CatchRecord]:
    """The stored catches that nothing in the file takes the place of."""

    def is_replaced(stored: CatchRecord) -> bool:
        ages = {c.group.age_class for c in read.catches if c.group.species == stored.group.species}
        whole = AgeClass.ALL
        return bool(ages) and (stored.group.age_class in {*ages, whole} or whole in ages)

    return [catch for catch in before.catches if not is_replaced(catch)]


def displaced_fish(record: SurveyRecord, before: SurveyRecord) -> list[FishEntry]:
    """The fish of stored catches whose species is now counted by other age classes."""
    groups = {catch.group for catch in record.catches}
    species = {group.species.name for group in groups}
    return [
        FishEntry(catch.group.species, catch.group.age_class.removesuffix(AgeClass.ALL), fish)
        for catch in before.catches
        if catch.group not in groups and catch.group.species.name in species
        for fish in catch.fish
    ]


def merged(entry: SurveyEntry, read: SurveyRecord, before: SurveyRecord) -> SurveyRecord:
    before = copy_of(before)
    survey, given = before.survey, {*entry.values, *(COVERS if entry.is_whole else ())}
    survey.site = read.survey.site
    stored_counts = {catch.group: catch.counts for catch in before.catches}
    if entry.is_whole or entry.details:
        survey.source_details = entry.details
    elif any(catch.counts != stored_counts.get(catch.group) for catch in read.catches):
        survey.source_details = {k: v for k, v in survey.source_details.items() if k != COUNTED}
    for name, field in Survey.READINGS.items():
        given |= {name, field} if field in given else set()
    for name in given & {*Survey.OBSERVED, *Survey.READINGS.values()} - {"survey_ref"}:
        setattr(survey, name, getattr(read.survey, name))
    marked = survey.strategy == Strategy.MARK_RECAPTURE
    stored = {catch.group: catch for catch in before.catches}
    catches = [_with_stored(catch, stored.get(catch.group), marked) for catch in read.catches]
    record = SurveyRecord(
        survey,
        durations_s=list(read.durations_s),
        catches=[*catches, *([] if entry.is_whole else absent_catches(read, before))],
        targets=[*read.targets, *(group for group in before.targets if group not in read.targets)],
    )
    record.cover_counted_passes()
    passes = max(len(record.durations_s), 0 if entry.has_counts else len(before.durations_s))
    record.durations_s = _filled(record.durations_s, before.durations_s[:passes])
    record.efforts = _filled(read.efforts, before.efforts[:passes])
    return record


def _with_stored(catch: CatchRecord, stored: CatchRecord | None, marked: bool) -> CatchRecord:
    """Keep what a file has no place for, and what it leaves blank."""
    if stored is None:
        return catch.copy([])
    blank = [name for name in ("age_break_mm", "mortalities") if getattr(catch, name) is None]
    catch = replace(catch, fish=stored.fish, **{name: getattr(stored, name) for name in blank})
    if not marked:
        return catch
    return replace(
        catch,
        newly_marked=_filled(catch.newly_marked, stored.newly_marked[: len(catch.counts)]),
        recaptured=_filled(catch.recaptured, stored.recaptured[: len(catch.counts)]),
    )


def _filled(read: list[Any], stored: list[Any]) -> list[Any]:
    return [old if new is None else new for new, old in zip_longest(read, stored)]
