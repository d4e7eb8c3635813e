"""The survey sheet with a row for each species and age class, and a column for each pass."""

from collections.abc import Hashable

from surveys.importing.entries import CatchEntry, Reading, SiteEntry, SurveyEntry
from surveys.importing.files.limits import NotRecognised
from surveys.importing.layouts.base import Surveys
from surveys.importing.layouts.survey_columns import ABOUT_CATCH, SurveySheet, add_catch_details
from surveys.importing.rows import Row, Sheet
from surveys.records import CatchRecord
from surveys.words import key


class WideSheet(SurveySheet):
    title = "survey sheet"
    required = ("site", "date", "species", "pass_1")
    own_columns = ("pass_", "newly_marked_", "recaptured_", *ABOUT_CATCH)

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, reading)
        self.passes = self.numbered("pass")
        self.marks = [self.numbered(name) for name in ("newly_marked", "recaptured")]
        if missing := [column for column in self.passes if column not in sheet.columns]:
            raise NotRecognised(f"The column {missing[0]} is missing.", sheet.table.header_row)

    def read(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        survey = self.survey(row, site, surveys)
        survey.has_counts = True
        fished = sum(bool(row.text(column)) for column in self.passes)
        if self.caught_nothing(row, self.passes) and (fished or row.text("passes")):
            if not row.text("passes"):
                survey.offer(row, "pass_1", "passes", fished)
            return survey
        if not row.text("abundance_band"):
            row.require("pass_1")
        group, counts = self.group(row), row.counts(self.passes)
        marked, recaptured = (list(map(row.whole, columns)) for columns in self.marks)
        if group and counts:
            catch = CatchRecord(group, counts, newly_marked=marked, recaptured=recaptured)
            add_catch_details(row, catch)
            places = [row.place(column) for column in self.passes]
            survey.add_catch(CatchEntry(catch, row.place("species"), places))
        return survey

    def subject(self, row: Row) -> Hashable:
        return key(row.text("species")), key(row.text("age_class"))
