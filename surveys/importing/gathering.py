"""From tables to the entries of one batch of surveys at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fisheries_site.processes import map_in_processes
from surveys.importing.entries import Reading, SurveyEntry
from surveys.importing.layouts.base import Layout, Surveys
from surveys.importing.opening import reporting
from surveys.importing.report import Place
from surveys.importing.rows import Row
from surveys.importing.screening import screened_rows
from surveys.importing.staging import MAX_VISIT_ROWS, NO_SITE, Bundle, Staging
from surveys.importing.strays import Strays
from surveys.models import Survey

ROWS_BETWEEN_REPORTS = 5_000


class Gatherer:
    def __init__(self, reading: Reading, layouts: Sequence[Layout], staging: Staging) -> None:
        self.reading, self.report, self.staging = reading, reading.report, staging
        self.layouts = {layout.sheet: layout for layout in layouts}
        self.strays = Strays()
        self.bundles: dict[SurveyEntry, Bundle] = {}  # of the latest batch

    def locate_all(self, progress: Callable[[float, str], None]) -> None:
        total, done = sum(sheet.conventions.row_count for sheet in self.layouts), 0
        for sheet, layout in self.layouts.items():
            with reporting(sheet.name, self.report):
                for index, row in enumerate(screened_rows(layout)):
                    if index % ROWS_BETWEEN_REPORTS == 0:
                        progress((done + index) / total, f"Reading {sheet.name}")
                    if visit := layout.locate(row):
                        self.strays.see(layout, row, visit)
                        self.staging.add(visit, row)
            done += sheet.conventions.row_count

    def finish(self, same_sites: dict[int, int]) -> None:
        self.sites = list(self.reading.sites.values())
        self.strays.join_sites(same_sites)
        stored = Survey.objects.exclude(source_id=None).order_by().values_list("source_id", "site")
        self.staging.finish(same_sites, stored.iterator())

    def share_out(self, work: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """Do some work on batches, in several processes where the layouts allow it."""
        if all(layout.is_read_apart for layout in self.layouts.values()):
            return map_in_processes(work, items, self.staging.reopen)
        return map(work, items)

    def entries(self, batch: list[tuple[Any, ...]]) -> list[SurveyEntry]:
        bundles = map(self.staging.bundle, batch)
        self.bundles = {entry: bundle for bundle in bundles for entry in self._read(bundle)}
        return list(self.bundles)

    def values_at(self, entry: SurveyEntry, places: list[Place]) -> list[str]:
        rows: dict[Any, Row] = (
            {(r.sheet.name, r.number): r for r in self.bundles[entry].rows} if places else {}
        )
        return [rows[p[:2]].under(p.column) if p[:2] in rows else "" for p in places]

    def _read(self, bundle: Bundle) -> list[SurveyEntry]:
        site = None if bundle.site_number == NO_SITE else self.sites[bundle.site_number]
        surveys: Surveys = {}
        own_rows: dict[SurveyEntry, list[tuple[Layout, Row]]] = defaultdict(list)
        layout = self.layouts[bundle.rows[0].sheet]
        for row in bundle.rows:
            if row.sheet is not layout.sheet:
                layout.finish_visit()
                layout = self.layouts[row.sheet]
            survey = layout.read(row, site, surveys)
            if row.failures or not row.is_sound:
                survey.failed = True
            own_rows[survey].append((layout, row))
        layout.finish_visit()

        entries = list(surveys.values())
        if bundle.size > MAX_VISIT_ROWS:
            message = (
                f"One survey can have at most {MAX_VISIT_ROWS:,} rows. Tally its fish in bands."
            )
            self.report.block(entries[0].first, message)
        if self.strays.rows or any(entry.is_stray for entry in entries):
            stray_here = next((entry.first for entry in entries if entry.is_stray), None)
            for survey, rows in own_rows.items():
                date = survey.values.get("date")
                stray = stray_here or self.strays.beside(rows, bundle.site_number, date)
                if stray and not survey.failed and not survey.is_stray:
                    survey.failed = True
                    message = (
                        f"Row {stray.row} of {stray.file} cannot be read, and could be part of "
                        "this survey. Correct that row, and the survey can be imported."
                    )
                    self.report.warn(survey.first, message, code="stray_row")
        return entries
