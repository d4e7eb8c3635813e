"""Matching the surveys in files to stored ones, and deciding what becomes of each."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from django.db.models import Q

from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, warning
from surveys import limits
from surveys.checks import check_history, check_survey
from surveys.importing.differences import blanks_kept, changes
from surveys.importing.entries import SiteEntry, SurveyEntry
from surveys.importing.nfpd_counts import COVERS
from surveys.importing.report import Place
from surveys.models import Revision, Site, Survey
from surveys.records import CatchRecord, SurveyRecord, load_records, without_trailing_blanks
from surveys.vocabulary import AgeClass, Strategy
from surveys.words import name_key

CATCH_PATH = re.compile(r"catches\[(\d+)\]\.(\w+)(?:\[(\d+)\])?")


@dataclass(slots=True)
class SurveyPlan:
    entry: SurveyEntry
    record: SurveyRecord
    outcome: str  # new, changed, unchanged or kept
    findings: list[Finding]
    removes_catches: bool = False

    def place_of(self, finding: Finding) -> Place:
        """The cell that a finding is about. The file's catches come first in the record."""
        match = CATCH_PATH.fullmatch(finding.field)
        if not match:
            return self.entry.place_of(finding.field)
        if int(match[1]) >= len(self.entry.catches):
            return self.entry.first
        catch = self.entry.catches[int(match[1])]
        if match[3] and match[2] in ("newly_marked", "recaptured"):
            return catch.place._replace(column=f"{match[2]}_{int(match[3]) + 1}")
        if match[2] == "counts" and match[3] and int(match[3]) < len(catch.count_headings):
            return catch.place._replace(column=catch.count_headings[int(match[3])])
        return catch.place


def plan_surveys(
    entries: Sequence[SurveyEntry], sites: dict[SiteEntry, Site], actor: User, *, lock: bool = False
) -> list[SurveyPlan]:
    nearby = Survey.objects.filter(
        Q(source_id__in=[entry.source_id for entry in entries if entry.source_id])
        | Q(site__in={sites[entry.site].pk for entry in entries if not entry.source_id} - {None})
    ).select_related("site")
    records = load_records(nearby.select_for_update(of=["self"]) if lock else nearby)
    stored = _former_identities(records) | {_identity(record.survey): record for record in records}

    plans, visits = [], set()
    for entry in entries:
        record = _as_read(entry, sites[entry.site])
        if before := stored.get(_identity(record.survey)):
            plans.append(_plan_change(entry, record, before, actor))
            continue
        findings, date = check_survey(record), record.survey.date
        if not entry.source_id and date:
            if (entry.site, date) in visits and not record.survey.survey_ref:
                message = (
                    "An earlier row has a different survey here on this day. Is this the same one?"
                )
                findings.append(warning("likely_duplicate", "date", message))
            visits.add((entry.site, date))
        plans.append(SurveyPlan(entry, record, "new", findings))
    return plans


def add_history_warnings(plans: Sequence[SurveyPlan]) -> None:
    """Against what was stored before the import, so that the order of its rows cannot matter."""
    sound = [plan for plan in plans if not any(finding.is_error for finding in plan.findings)]
    for plan, found in zip(sound, check_history([plan.record for plan in sound]), strict=True):
        plan.entry.history_warnings = found
        plan.findings += found


def _identity(survey: Survey) -> Any:
    date = str(survey.date)
    return survey.source_id or (survey.site.pk, date, survey.method, name_key(survey.survey_ref))


def _former_identities(records: list[SurveyRecord]) -> dict[Any, SurveyRecord]:
    """A survey whose date or method was corrected here is still the one in its old file."""
    edited = {record.survey.pk: record for record in records if record.survey.edited_here}
    revisions = Revision.objects.filter(
        subject=Revision.Subject.SURVEY, subject_id__in=edited, change=Revision.Change.IMPORTED
    )
    return {
        (was["site_id"], was["date"], was["method"], name_key(was["survey_ref"])): edited[pk]
        for pk, was in revisions.values_list("subject_id", "content")
    }


def _as_read(entry: SurveyEntry, site: Site) -> SurveyRecord:
    values = {name: entry.values[name] for name in Survey.OBSERVED if name in entry.values}
    record = SurveyRecord(
        Survey(site=site, source_id=entry.source_id, source_details=entry.details, **values),
        durations_s=[None] * entry.values.get("passes", 1),
        catches=[catch.record for catch in entry.catches],
        targets=list(entry.targets),
        efforts=without_trailing_blanks(
            entry.values.get(f"passes[{index}].effort") for index in range(limits.MAX_PASSES)
        ),
    )
    record.cover_counted_passes()
    return record


def _plan_change(
    entry: SurveyEntry, read: SurveyRecord, before: SurveyRecord, actor: User
) -> SurveyPlan:
    if not can(actor, Action.EDIT, before.survey.site.region_id):
        refusal = Finding("forbidden", "date", "This survey is outside your regions.")
        return SurveyPlan(entry, read, "kept", [refusal])
    if errors := [finding for finding in check_survey(read) if finding.is_error]:
        return SurveyPlan(entry, read, "kept", errors)

    absent = [catch for catch in before.catches if not _is_replaced(catch, read.catches)]
    record = _merged(entry, read, before, absent)
    blanks = [] if before.survey.edited_here else list(blanks_kept(entry, record.survey))
    if record.content() == before.content():
        return SurveyPlan(entry, record, "unchanged", blanks)
    if before.survey.edited_here:
        message = "This survey was entered or edited here, and the file differs. Ours is kept."
        return SurveyPlan(entry, before, "kept", [warning("edited_here", "date", message)])
    findings = [*check_survey(record), changes(before, record), *blanks]
    if absent and not entry.source_id:
        groups = ", ".join(str(catch.group) for catch in absent)
        message = f"Stored catches that are not in the file are kept: {groups}."
        findings.append(warning("absent_rows", "", message))
    return SurveyPlan(entry, record, "changed", findings, bool(absent and entry.source_id))


def _is_replaced(stored: CatchRecord, catches: list[CatchRecord]) -> bool:
    ages = {c.group.age_class for c in catches if c.group.species == stored.group.species}
    return bool(ages) and (stored.group.age_class in {*ages, AgeClass.ALL} or AgeClass.ALL in ages)


def _merged(
    entry: SurveyEntry, read: SurveyRecord, before: SurveyRecord, absent: list[CatchRecord]
) -> SurveyRecord:
    """NFPD gives a survey whole. A sheet may give only some of its species and columns."""
    survey = copy(before.survey)
    survey.site, survey.source_details = read.survey.site, read.survey.source_details
    for name in Survey.OBSERVED:
        if name != "survey_ref" and (name in entry.values or (entry.source_id and name in COVERS)):
            setattr(survey, name, getattr(read.survey, name))
    marked = survey.strategy == Strategy.MARK_RECAPTURE
    stored = {catch.group: catch for catch in before.catches}
    catches = [_with_stored(catch, stored.get(catch.group), marked) for catch in read.catches]
    record = SurveyRecord(
        survey,
        durations_s=list(read.durations_s),
        catches=[*catches, *([] if entry.source_id else absent)],
        targets=[*read.targets, *(group for group in before.targets if group not in read.targets)],
    )
    record.cover_counted_passes()
    timed = before.durations_s[: len(record.durations_s)]
    record.durations_s[: len(timed)] = timed
    record.efforts = _filled(read.efforts, before.efforts[: len(record.durations_s)])
    return record


def _with_stored(catch: CatchRecord, stored: CatchRecord | None, marked: bool) -> CatchRecord:
    """Keep what a file has no place for, and the marks that it leaves blank."""
    if stored is None:
        return catch
    catch = replace(
        catch, age_break_mm=stored.age_break_mm, mortalities=stored.mortalities, fish=stored.fish
    )
    if not marked:
        return catch
    return replace(
        catch,
        newly_marked=_filled(catch.newly_marked, stored.newly_marked[: len(catch.counts)]),
        recaptured=_filled(catch.recaptured, stored.recaptured[: len(catch.counts)]),
    )


def _filled(read: list[Any], stored: list[Any]) -> list[Any]:
    return [old if new is None else new for new, old in zip_longest(read, stored)]
