"""Deciding what becomes of each survey in a batch. Nothing is written."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, warning
from surveys.checks import check_survey
from surveys.checks.fish import check_one_fish
from surveys.checks.history import CODES, check_beside_others, check_registered, compared_by
from surveys.importing import attaching, merging
from surveys.importing.attaching import Fault
from surveys.importing.differences import blanks_kept, changes
from surveys.importing.entries import FishEntry, SiteEntry, SurveyEntry
from surveys.importing.held import Held, by_source
from surveys.importing.layouts.nfpd_measurements import COLUMNS_BY_SOURCE
from surveys.importing.layouts.survey_columns import SEVERAL_SURVEYS
from surveys.importing.report import Place
from surveys.importing.rows import Row
from surveys.importing.survey_matching import StoredSurveys
from surveys.models import Site, Survey, SurveyWarning
from surveys.records import FishRecord, SurveyRecord, load_records
from surveys.vocabulary import FishSource, State

WRITTEN = ("new", "changed")
CATCH_PATH = re.compile(r"catches\[(\d+)\]\.(\w+)(?:\[(\d+)\])?(?:\.(\w+))?")
EVERY_SOURCE = ("", *FishSource.values)
# Errors that hold whatever a row that could not be read may say.
OWN_ROW = {"repeated_group", "overlapping_ages", "out_of_range", "gap_in_passes", "bad_scale_age"}


@dataclass(slots=True)
class SurveyPlan:
    entry: SurveyEntry
    record: SurveyRecord
    outcome: str = "new"
    findings: list[tuple[Finding, Place]] = field(default_factory=list)
    checked: list[Finding] = field(default_factory=list)  # what the shared checks found
    has_same_catches: bool = False  # as are stored, as when only its fish are new
    removes_catches: bool = False
    fish_rows: dict[int, Row] = field(default_factory=dict)

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding, _ in self.findings if finding.is_error]

    def note(self, *findings: Finding) -> None:
        self.findings += [(finding, self._place_of(finding)) for finding in findings]

    def note_at_rows(self, faults: Iterator[Fault] | list[Fault]) -> None:
        for finding, row in faults:
            column = "SPECIES_ID" if row and "SPECIES_ID" in row.sheet.columns else finding.field
            self.findings.append((finding, row.place(column) if row else self.entry.first))

    def _place_of(self, finding: Finding) -> Place:
        match = CATCH_PATH.fullmatch(finding.field)
        if not match:
            return self.entry.place_of(finding.field)
        catch, part, index = self.record.catches[int(match[1])], match[2], int(match[3] or 0)
        if part == "fish" and (row := self.fish_rows.get(id(catch.fish[index]))):
            return _fish_cell(row, catch.fish[index], match[4] or "")
        # The file's catches come first in the record.
        if int(match[1]) >= len(self.entry.catches):
            return self.entry.first
        read = self.entry.catches[int(match[1])]
        if match[3] and part in ("newly_marked", "recaptured"):
            return read.place._replace(column=f"{part}_{index + 1}")
        if part == "counts" and index < len(read.count_places):
            return read.count_places[index]
        return (
            read.place._replace(column=part)
            if part in ("age_break_mm", "mortalities") and finding.is_error
            else read.place
        )


def _fish_cell(row: Row, fish: FishRecord, name: str) -> Place:
    if "SURVEY_ID" in row.sheet.columns:
        return row.place(COLUMNS_BY_SOURCE[fish.source].get(name, ""))
    return row.place(name.removesuffix("_number"))


class Planner:
    def __init__(self, actor: User, sites: dict[SiteEntry, Site], deleted: set[int]) -> None:
        self.actor, self.sites, self.deleted = actor, sites, deleted

    def plan(self, entries: Sequence[SurveyEntry], *, lock: bool = False) -> list[SurveyPlan]:
        stored = StoredSurveys(entries, self.sites, lock=lock)
        matches = [stored.matching(entry) for entry in entries]
        records = {r.survey.pk: r for r in load_records({s for found in matches for s in found})}
        held = Held([entry.source_id for entry in entries if entry.source_id])
        plans, visits, claimed = [], set[object](), set()
        for entry, found in zip(entries, matches, strict=True):
            site = self.sites[entry.site] if entry.site else Site()
            plan = SurveyPlan(entry, merging.as_read(entry, site))
            if len(found) > 1:
                plan.note(Finding("several_surveys", "date", SEVERAL_SURVEYS))
            elif found and found[0].pk in claimed:
                message = (
                    "An earlier row is this same survey, under the date or method it once had."
                )
                plan.note(Finding("rows_disagree", "date", f"{message} Keep one."))
            elif found:
                claimed.add(found[0].pk)
                self._plan_change(plan, records[found[0].pk], held)
            elif entry.is_whole and entry.source_id in self.deleted:
                message = (
                    "This survey was deleted here, so it is not brought back. It can be restored."
                )
                plan.outcome = "kept"
                plan.note(warning("edited_here", "date", message))
            elif entry.site is None and not entry.has_counts and not entry.fish:
                _plan_waiting(plan, held)
            else:
                self._plan_new(plan, held, visits)
            if entry.failed or entry.is_stray or plan.errors or (entry.site and entry.site.failed):
                plan.outcome = "refused"
            plans.append(plan)
        return plans

    def _plan_new(self, plan: SurveyPlan, held: Held, visits: set[object]) -> None:
        entry, survey = plan.entry, plan.record.survey
        if not entry.has_counts:
            survey.source_details = survey.source_details | {merging.COUNTED: "yes"}
        _add_fish_and_check(plan, held, [])
        if entry.source_id:
            visits.add((entry.site, survey.date, "NFPD"))
        elif not entry.has_counts and (entry.site, survey.date, "NFPD") in visits:
            message = "These fish may be an NFPD survey’s that is not stored yet. Import it first."
            plan.note(Finding("counts_not_stored_yet", "date", message))
        elif survey.date:
            if (entry.site, survey.date) in visits and not survey.survey_ref:
                message = (
                    "An earlier row has another survey here on this day. Is this the same one?"
                )
                plan.note(warning("likely_duplicate", "date", message))
            visits.add((entry.site, survey.date))

    def _plan_change(self, plan: SurveyPlan, before: SurveyRecord, held: Held) -> None:
        entry, read, is_edited = plan.entry, plan.record, before.survey.edited_here
        if not can(self.actor, Action.EDIT, before.survey.site.region_id):
            plan.note(Finding("forbidden", "date", "This survey is outside your regions."))
            return
        if entry.site and before.survey.site.region.simulated != read.survey.site.region.simulated:
            message = "A survey cannot move between the demonstration and a real region."
            plan.note(Finding("simulated", "site", message))
            return
        plan.record = merging.merged(entry, read, before) if entry.site else merging.copy_of(before)
        _add_fish_and_check(plan, held, merging.displaced_fish(plan.record, before))
        blanks = [] if is_edited else list(blanks_kept(entry, plan.record.survey))
        if not plan.errors and plan.record.content() == before.content():
            plan.outcome, plan.findings = "unchanged", []
            plan.note(*blanks)
        elif is_edited:
            message = "This survey was entered or edited here, and the file differs. Ours is kept."
            differences = "" if plan.errors else changes(before, plan.record)
            plan.outcome, plan.findings, plan.record = "kept", [], before
            detail = f" The file would change {differences}." * bool(differences)
            plan.note(warning("edited_here", "date", message + detail))
        elif not plan.errors:
            message = ": ".join(["This changes a stored survey", changes(before, plan.record)])
            plan.outcome = "changed"
            plan.has_same_catches = compared_by(before) == compared_by(plan.record)
            plan.note(warning("changed", "", message.strip(": ") + "."), *blanks)
            if before.survey.state != State.SUBMITTED:
                message = f"This survey was {before.survey.state}, and will be submitted afresh."
                plan.note(warning("review_lapses", "", message))
            absent = merging.absent_catches(read, before) if entry.has_counts else []
            plan.removes_catches = bool(absent and entry.is_whole)
            if absent and not entry.is_whole:
                groups = ", ".join(str(catch.group) for catch in absent)
                message = f"Stored catches that are not in the file are kept: {groups}."
                plan.note(warning("absent_rows", "", message))


def _plan_waiting(plan: SurveyPlan, held: Held) -> None:
    plan.outcome = "waiting"
    for source, fish in by_source(plan.entry.measurements.values()).items():
        if replaced := held.replaced_by(plan.entry.source_id or 0, source, fish):
            message = (
                f"These replace {replaced:,} rows that were waiting for the same survey. If they "
                "are two parts of one file, import them together."
            )
            plan.note(warning("waiting_measurements_replaced", "", message))
    for entry in plan.entry.measurements.values():
        for finding in check_one_fish(entry.record, ""):
            if entry.row:
                plan.findings.append(
                    (finding, _fish_cell(entry.row, entry.record, finding.field[1:]))
                )


def _add_fish_and_check(plan: SurveyPlan, held: Held, displaced: list[FishEntry]) -> None:
    """Measurements that were held must not keep sound counts out."""
    bare = plan.record
    waiting = held.for_survey(bare) if plan.entry.is_whole and not bare.survey.edited_here else []
    plan.record = merging.copy_of(bare)
    _add_fish(plan, waiting, displaced)
    if plan.errors and plan.entry.is_whole and plan.entry.measurements:
        # A newer download may have moved fish from one kind of file to another.
        species = {fish.species.name for fish in plan.entry.measurements.values()}
        plan.record, plan.findings = merging.copy_of(bare), []
        for catch in plan.record.catches:
            catch.fish = [] if catch.group.species.name in species else catch.fish
        _add_fish(plan, [], displaced)
    elif waiting and (errors := plan.errors):
        plan.record, plan.findings = bare, []
        _add_fish(plan, [], displaced)
        message = f"Measurements imported earlier do not fit these counts. {errors[0].message}"
        plan.note(warning("measurements_left_waiting", "", message))


def _add_fish(
    plan: SurveyPlan, waiting: list[tuple[str, list[FishEntry]]], displaced: list[FishEntry]
) -> None:
    entry, record, faults = plan.entry, plan.record, list[Fault]()
    listed = attaching.without_repeated_files(entry.fish, faults)
    if listed and not entry.has_counts and merging.COUNTED in record.survey.source_details:
        faults += attaching.count_fish(record, listed)
        message = (
            "No counts were given, so the catches are the totals of the fish listed. A last pass "
            "that caught nothing needs a row with a count of 0, or a passes column."
        )
        faults.append((warning("counted_from_the_fish", "", message), listed[0].row))
    unnumbered = next((f.row for f in listed if f.row and "pass" not in f.row.sheet.columns), None)
    if unnumbered and len(record.durations_s) > 1:
        message = "The survey has several passes. Add a pass column to say which caught each fish."
        faults.append((Finding("no_pass_column", "pass", message), unnumbered))
    relisted = {fish.species.name for fish in listed}
    carried = [fish for fish in displaced if fish.species.name not in relisted]
    measured = [*waiting, *by_source(entry.measurements.values()).items()]
    # A sheet of the same species may well be these same fish.
    downloaded = [((source, FishSource.SHEET), fish) for source, fish in measured]
    for replaces, fish in [((), carried), (EVERY_SOURCE, listed), *downloaded]:
        faults += attaching.attach_fish(record, fish, plan.fish_rows, replaces)
    if measured:
        attaching.settle_measurements(record)
    plan.checked = check_survey(record)
    findings = [*plan.checked, *_readings_disagree(entry, record.survey)]
    if entry.failed or entry.is_stray:
        faults, about_rows = [], ("catches", "passes")
        findings = [f for f in findings if f.code in OWN_ROW or not f.field.startswith(about_rows)]
    plan.note_at_rows(faults)
    plan.note(*findings)


def _readings_disagree(entry: SurveyEntry, survey: Survey) -> Iterator[Finding]:
    for name, column in Survey.READINGS.items():
        if len(entry.values.get(column, [])) > 1 and not survey.readings_of(name):
            message = f"These readings do not average to {name}. Give one or the other."
            yield Finding("readings_disagree", column, message)


def add_history_warnings(plans: Sequence[SurveyPlan]) -> None:
    """Against what was stored before the import, so that the order of its rows cannot matter."""
    same = [plan.record.survey.pk for plan in plans if plan.has_same_catches]
    standing = defaultdict(list)
    for stored in SurveyWarning.objects.filter(survey__in=same, code__in=CODES):
        standing[stored.survey_id].append(stored.finding)
    beside = iter(check_beside_others([plan.record for plan in plans if not plan.has_same_catches]))
    for plan, more in zip(plans, check_registered([plan.record for plan in plans]), strict=True):
        found = more if plan.has_same_catches else next(beside) + more
        plan.record.history_warnings = standing[plan.record.survey.pk] + found
        plan.note(*found)
