"""An import from start to finish. Every file is checked whole before anything is stored."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from django.db import connection, transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import refuse_errors
from fisheries_site.jobs.kinds import Progress
from surveys.importing.entries import Reading, SurveyEntry
from surveys.importing.layouts import LAYOUTS, open_sheet
from surveys.importing.report import Place, Report, TooManyErrors
from surveys.importing.site_matching import UNASSIGNED, SitePlan
from surveys.importing.survey_matching import add_history_warnings, plan_surveys
from surveys.importing.table import Unreadable
from surveys.models import Revision
from surveys.services.species import add_species
from surveys.services.surveys import store_surveys
from surveys.words import tidy

BATCH = 400
WRITTEN = ("new", "changed")
SQLITE_RETRY_SECONDS = 0.11


def import_files(
    *,
    actor: User,
    files: Sequence[tuple[str, Path]],
    region: str = "",
    dry_run: bool = False,
    progress: Progress = lambda fraction, message: None,
) -> Report:
    """Import (name, path) pairs. `region` applies where a file names none."""
    require(actor, Action.EDIT)
    report = Report()
    with suppress(TooManyErrors):
        reading = Reading(report, default_region=tidy(region) or UNASSIGNED)
        _read(files, reading, progress)
        sites = SitePlan(reading, actor)
        to_write = _check(reading, sites, actor, progress)
        if not report.errors and not dry_run:
            _store(reading, sites, to_write, actor, progress)
    return report


@contextmanager
def _reporting(name: str, report: Report) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        report.error(Place(name, error.row), str(error))


def _read(files: Sequence[tuple[str, Path]], reading: Reading, progress: Progress) -> None:
    sheets, seen = [], set()
    for number, (name, path) in enumerate(files, 1):
        name = f"{name} (file {number})" if name in seen else name
        seen.add(name)
        progress(0.02, f"Opening {name}")
        with _reporting(name, reading.report):
            sheets.append(open_sheet(name, path, reading.report))
    sheets.sort(key=lambda pair: LAYOUTS.index(pair[0]))
    for done, (layout, sheet) in enumerate(sheets):
        progress(0.05 + 0.15 * done / len(sheets), f"Reading {sheet.name} ({layout.title})")
        summary = {"name": sheet.name, "layout": layout.title, "rows": sheet.row_count}
        reading.report.files.append(summary)
        with _reporting(sheet.name, reading.report):
            layout.read(sheet, reading)


def _batches(entries: list[SurveyEntry]) -> Iterator[tuple[float, list[SurveyEntry]]]:
    for start in range(0, len(entries), BATCH):
        yield start / len(entries), entries[start : start + BATCH]


def _check(reading: Reading, sites: SitePlan, actor: User, progress: Progress) -> list[SurveyEntry]:
    report, to_write, cut = reading.report, [], []
    # A site's surveys go together, since the zeros implied for each depend on the others.
    order = {site: position for position, site in enumerate(reading.sites.values())}
    entries = sorted(reading.surveys.values(), key=lambda entry: order[entry.site])
    for done, batch in _batches(entries):
        progress(0.2 + 0.15 * done, f"Checking {len(entries):,} surveys")
        plans = plan_surveys(batch, sites.sites, actor)
        add_history_warnings([plan for plan in plans if plan.outcome in WRITTEN])
        for plan in plans:
            report.surveys[plan.outcome] += 1
            report.fish += sum(sum(catch.record.fished_counts) for catch in plan.entry.catches)
            for finding in plan.findings:
                if finding.is_error:
                    report.error(plan.place_of(finding), finding.message)
                elif not plan.entry.lost_a_row:
                    report.warn(plan.place_of(finding), finding.message)
            if plan.outcome in WRITTEN:
                to_write.append(plan.entry)
            if plan.removes_catches:
                cut.append(plan.entry)
    if len(cut) > max(2, (report.surveys.total() - report.surveys["new"]) / 4):
        report.error(
            Place(cut[0].first.file),
            f"This would remove species from {len(cut):,} stored surveys, so it looks like a "
            "filtered download. Import the file with all its rows.",
        )
    return to_write


def _store(
    reading: Reading, sites: SitePlan, entries: list[SurveyEntry], actor: User, progress: Progress
) -> None:
    """Each batch commits with its results, so others can work and a stopped import can resume."""
    progress(0.35, "Storing sites")
    with transaction.atomic():
        for species in reading.new_species:
            add_species(species)
        sites.store()
    for done, batch in _batches(entries):
        if done and connection.vendor == "sqlite":
            # SQLite has no queue of writers. Pause long enough for a waiting one to get in.
            time.sleep(SQLITE_RETRY_SECONDS)
        progress(0.4 + 0.6 * done, f"Storing and grading {len(entries):,} surveys")
        with transaction.atomic():
            # Planned again under a lock, in case someone has edited one of these meanwhile.
            plans = plan_surveys(batch, sites.sites, actor, lock=True)
            refuse_errors(finding for plan in plans for finding in plan.findings)
            for plan in plans:
                plan.record.history_warnings = plan.entry.history_warnings
            records = [plan.record for plan in plans if plan.outcome in WRITTEN]
            store_surveys(actor=actor, records=records, change=Revision.Change.IMPORTED)
