"""What our sheets share: the columns that say which survey a row is about, and describe it."""

import re
from collections.abc import Callable
from typing import Any, ClassVar

from surveys import limits
from surveys.importing.entries import Reading, SiteEntry, SurveyEntry
from surveys.importing.files.limits import Unreadable
from surveys.importing.headings import SURVEY_COLUMNS, unnumbered
from surveys.importing.layouts.base import STRAY, Layout, Surveys
from surveys.importing.layouts.site_sheet import ABOUT_SITE, parse_details, read_field, read_site
from surveys.importing.methods import parse_method
from surveys.importing.rows import Row, Sheet
from surveys.importing.staging import NO_SITE, Visit
from surveys.models import Survey
from surveys.numbers import parse_number
from surveys.records import CatchRecord, Group
from surveys.vocabulary import AgeClass, State
from surveys.words import key, name_key, parse_choice, parse_yes_no

PASS_NUMBERS = range(1, limits.MAX_PASSES + 1)
ABOUT_CATCH = ("abundance_band", "age_break_mm", "mortalities", "nfpd_catch_id")
ABOUT_SURVEY = (
    *["date", "method", "survey_ref", "nfpd_survey_id", "targeted", "passes", "survey_notes"],
    *[*SURVEY_COLUMNS, *Survey.READINGS.values(), "source_details"],
)
# Columns that restore a new survey's standing, with their readers. Higher layers add their own.
STANDING: dict[str, Callable[[str], Any]] = {
    "edited_here": parse_yes_no,
    "review_state": lambda text: parse_choice(text, State),
    "review_comment": str,
}


class SurveySheet(Layout):
    own_columns: ClassVar[tuple[str, ...]]  # without the numbers of their passes
    reals = (
        *[*limits.SITE, *limits.SURVEY, "effort", "duration_s", "length_mm", "weight_g"],
        *(f"{name}_{number}" for name in ("effort", "duration_s") for number in PASS_NUMBERS),
    )
    wholes = ("count", *(f"pass_{number}" for number in PASS_NUMBERS))
    labels = ("site", "date", "species", "region", "river", "age_class", "pass")
    date_column = "date"
    may_be_unstated: ClassVar[frozenset[str]] = frozenset()
    notes_column: ClassVar[str] = "notes"

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, reading)
        self.unstated = self.may_be_unstated - set(sheet.columns)
        self.timings = {name: self.numbered(name) for name in ("effort", "duration_s")}
        timings = [column for columns in self.timings.values() for column in columns]
        self.about_site = sheet.picker(ABOUT_SITE)
        own = {"notes"} - {self.notes_column}
        self.about_survey = sheet.picker({*ABOUT_SURVEY, *STANDING, *timings} - own)
        self.last_site: tuple[tuple[str, ...] | None, SiteEntry | None] = (None, None)
        self.last_survey: tuple[tuple[str, ...], SurveyEntry] | None = None

    @classmethod
    def reads(cls, column: str) -> bool:
        shared = (*ABOUT_SITE, *ABOUT_SURVEY, *STANDING, "effort_", "duration_s_")
        name = column if column == unnumbered(column) else f"{unnumbered(column)}_"
        return name in (*shared, "species", "age_class", *cls.own_columns)

    def numbered(self, name: str) -> list[str]:
        """Every column up to the last, since pass 1 has no recaptures and may have no column."""
        own = [c for c in self.sheet.columns if unnumbered(c) == name != c]
        last = max((int(column.rpartition("_")[2]) for column in own), default=0)
        if last > limits.MAX_PASSES:
            message = f"The limit is {limits.MAX_PASSES} passes."
            raise Unreadable(message, self.sheet.table.header_row)
        return [f"{name}_{number}" for number in range(1, last + 1)]

    def locate(self, row: Row) -> Visit:
        cells, site = self.last_site
        if self.about_site(row) != cells or not row.is_aligned:
            site = read_site(row, self.reading, self.unstated & {"region", "river"})
            is_good = row.is_aligned and not row.failures
            self.last_site = (self.about_site(row) if is_good else None, site)
        failures, source_id = row.failures, row.identifier("nfpd_survey_id")
        row.require("date")
        date, number = row.date("date"), site.number if site else NO_SITE
        if source_id and row.is_aligned:
            return Visit(number, str(source_id), has_id=True)
        if site is None:
            return Visit(NO_SITE, f"{STRAY}{date or ''}")
        return Visit(number, STRAY + row.text("date") if row.failures > failures else str(date))

    def finish_visit(self) -> None:
        self.last_survey = None

    def survey(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        cells, failures = self.about_survey(row), row.failures
        if self.last_survey and self.last_survey[0] == cells:
            return self.last_survey[1]
        survey = self._identify(row, site, surveys)
        self._describe(row, survey)
        is_good = row.failures == failures and not survey.is_stray
        self.last_survey = (cells, survey) if is_good else None
        return survey

    def _identify(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        failures, source_id = row.failures, row.identifier("nfpd_survey_id")
        date, reference = row.date("date"), row.text("survey_ref")
        fishing = row.read("method", parse_method) or {}
        stated = {"method": fishing.get("method"), "survey_ref": name_key(reference)}
        identity: Any = None if source_id else tuple(stated.values())
        if not source_id and self.unstated & set(stated):
            identity = self._only_match(row, stated, surveys) or identity
        # A row whose identity cannot be read stands alone, so that it sets off no false errors.
        if is_stray := row.failures > failures or not (date and site) or row.lacks("survey_ref"):
            identity = row
        if identity not in surveys:
            surveys[identity] = SurveyEntry(
                row.place(""), source_id, site=site, is_stray=is_stray, unstated=self.unstated
            )
            surveys[identity].offer(row, "survey_ref", "survey_ref", reference)
        survey = surveys[identity]
        survey.offer(row, "date", "date", date)
        if source_id:
            survey.offer(row, "site", "site_name", name_key(row.text("site")))
        for name, value in fishing.items():
            survey.offer(row, "method", name, value)
        return survey

    def _only_match(self, row: Row, stated: dict[str, Any], surveys: Surveys) -> Any:
        matches = [
            identity
            for identity in surveys
            if isinstance(identity, tuple)
            and all(
                name in self.unstated or stated[name] == value
                for name, value in zip(stated, identity, strict=True)
            )
        ]
        if len(matches) > 1:
            row.error("date", SEVERAL_SURVEYS)
        return matches[0] if matches else None

    def _describe(self, row: Row, survey: SurveyEntry) -> None:
        present = self.sheet.columns
        for name in SURVEY_COLUMNS:
            for column in {self.notes_column, "survey_notes"} if name == "notes" else [name]:
                if column in present:
                    survey.offer(row, column, name, read_field(row, Survey, name, column))
        for column in Survey.READINGS.values():
            survey.offer(row, column, column, row.read(column, _parse_readings))
        for column, parse in STANDING.items():
            survey.offer(row, column, column, row.read(column, parse))
        passes = row.whole("passes")
        if passes is not None and not 0 <= passes <= limits.MAX_PASSES:
            row.error("passes", f"This must be from 1 to {limits.MAX_PASSES}.", "out_of_range")
        else:
            survey.offer(row, "passes", "passes", passes)
        for name, columns in self.timings.items():
            for index, column in enumerate(columns):
                offer_timing(row, survey, name, column, index)
        survey.details |= row.read("source_details", parse_details) or {}
        for group in row.read("targeted", self.reading.names.groups) or []:
            if group not in survey.targets:
                survey.targets.append(group)

    def caught_nothing(self, row: Row, counts: list[str]) -> bool:
        """Whether the row names no species, and has no count but 0."""
        is_nameless = key(row.text("species")) in ("", "none", "nil", "nofish", "nocatch")
        return is_nameless and set(map(row.text, counts)) <= {"", "0", "0.0"}

    def group(self, row: Row) -> Group | None:
        row.require("species")
        failures = row.failures
        age_class = row.read("age_class", lambda text: parse_choice(text, AgeClass)) or ""
        group = row.read("species", lambda text: self.reading.names.group(text, age_class))
        return group if row.failures == failures else None

    def pass_number(self, row: Row) -> int | None:
        if "pass" not in self.sheet.columns:
            return 1
        row.require("pass")
        text = re.sub(
            r"(?i)pass|run|(?<=\d)(st|nd|rd|th)|^[pr](?=\d)", "", row.text("pass")
        ).strip()
        number = int(text) if text.isdecimal() and len(text) < 9 else row.whole("pass")
        if number is None or number in PASS_NUMBERS:
            return number
        row.error("pass", f"A pass’s number must be from 1 to {limits.MAX_PASSES}.", "out_of_range")
        return None


SEVERAL_SURVEYS = (
    "The site has several surveys on this day. Add the columns method and survey_ref to say which."
)


def offer_timing(row: Row, survey: SurveyEntry, name: str, column: str, index: int) -> None:
    value = row.real(column) if name == "effort" else row.rounded(column)
    survey.offer(row, column, f"passes[{index}].{name}", value)


def add_catch_details(row: Row, catch: CatchRecord) -> None:
    """Where a catch has several rows, any one of them can give these."""
    values = {
        "abundance_band": row.text("abundance_band") or None,
        "age_break_mm": row.whole("age_break_mm"),
        "mortalities": row.whole("mortalities"),
        "source_id": row.identifier("nfpd_catch_id"),
    }
    for (name, value), column in zip(values.items(), ABOUT_CATCH, strict=True):
        if value is not None:
            if getattr(catch, name) not in (None, "", value):
                message = "This differs from an earlier row of the same catch. Give it once."
                row.error(column, message, "rows_disagree")
            setattr(catch, name, value)


def _parse_readings(text: str) -> list[float]:
    return [
        parse_number(part, None if "," in part else ".") for part in text.replace(";", " ").split()
    ]
