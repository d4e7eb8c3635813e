"""The survey sheet with a row for each pass, and either a species column or one for each."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from surveys.checks import check_counts
from surveys.importing.entries import CatchEntry, FishEntry, Reading, SiteEntry, SurveyEntry
from surveys.importing.files.limits import NotRecognised
from surveys.importing.headings import unnumbered
from surveys.importing.layouts.base import Surveys
from surveys.importing.layouts.survey_columns import (
    ABOUT_CATCH,
    SurveySheet,
    add_catch_details,
    offer_timing,
)
from surveys.importing.report import Place
from surveys.importing.rows import Row, Sheet
from surveys.records import CatchRecord, FishRecord, Group, without_trailing_blanks
from surveys.vocabulary import AgeClass, FishSource
from surveys.words import key, parse_choice

NO_PASS_COLUMN = "There is no pass column, so every row is read as pass 1."


@dataclass
class OpenCatch:
    record: CatchRecord
    place: Place
    # For each pass that has a row: where, then the count, newly marked and recaptured.
    cells: dict[int, tuple[Place, list[int | None]]] = field(default_factory=dict)


def first_long_gap(numbers: set[int]) -> int | None:
    """One empty pass is likely enough. Two together suggest a slip in a pass's number."""
    return next((n for n in range(1, max(numbers, default=0)) if not {n, n + 1} & numbers), None)


class LongSheet(SurveySheet):
    title = "survey sheet, a row for each pass"
    required: ClassVar[tuple[str, ...]] = ("site", "date", "species", "count")
    own_columns = (
        *["pass", "count", "species_count_", "newly_marked", "recaptured", "effort", "duration_s"],
        "weight_g",
        *ABOUT_CATCH,
    )

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, reading)
        self.open: dict[SurveyEntry, dict[Group, OpenCatch]] = defaultdict(dict)
        self.fished: dict[SurveyEntry, set[int]] = defaultdict(set)
        if "pass" not in sheet.columns:
            sheet.report.warn(Place(sheet.name), NO_PASS_COLUMN)

    def read(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        survey, number = self.survey(row, site, surveys), self.pass_number(row)
        survey.has_counts = True
        for name in ("effort", "duration_s") if number else ():
            offer_timing(row, survey, name, name, (number or 0) - 1)
        if number and self._was_fished(row):
            self.fished[survey].add(number)
        for group, column in self._groups(row):
            values = [row.whole(name) for name in (column, "newly_marked", "recaptured")]
            if group is None or number is None:
                continue
            new = OpenCatch(CatchRecord(group, []), row.place("species"))
            catch = self.open[survey].setdefault(group, new)
            if number in catch.cells:
                message = f"Pass {number} of {group} is in this survey twice. Keep one row."
                row.error(column, message, "repeated_group")
            catch.cells[number] = (row.place(column), values)
            add_catch_details(row, catch.record)
            if (weight_g := row.real("weight_g")) and values[0]:
                bulk = FishRecord(
                    number, count=values[0], weight_g=weight_g, source=FishSource.SHEET.value
                )
                age_class = group.age_class.removesuffix(AgeClass.ALL)
                survey.fish.append(FishEntry(group.species, age_class, bulk, row))
        return survey

    def _groups(self, row: Row) -> Iterator[tuple[Group | None, str]]:
        if not (self.caught_nothing(row, ["count"]) and row.text("count")):
            yield self.group(row), "count"

    def _was_fished(self, row: Row) -> bool:
        return bool(row.text("count"))

    def finish_visit(self) -> None:
        super().finish_visit()
        for survey in self.open | self.fished:
            fished = self.fished[survey]
            if (
                not survey.failed
                and "passes" not in survey.values
                and (gap := first_long_gap(fished))
            ):
                message = f"Passes {gap} and {gap + 1} have no rows. Are the passes numbered right?"
                self.sheet.report.error(survey.first, message, code="gap_in_passes")
                survey.failed = True
            survey.values["passes"] = max([*fished, survey.values.get("passes", 0)])
            for catch in self.open[survey].values():
                self._close(survey, catch, survey.values["passes"])
        self.open.clear()
        self.fished.clear()

    def _close(self, survey: SurveyEntry, catch: OpenCatch, passes: int) -> None:
        record, numbers = catch.record, range(1, passes + 1)
        is_counted = any(values[0] is not None for _, values in catch.cells.values())
        no_row: tuple[Place, list[int | None]] = (
            catch.place,
            [0 if is_counted else None, None, None],
        )
        places, values = zip(*(catch.cells.get(n, no_row) for n in numbers or [1]), strict=True)
        record.counts, record.newly_marked, record.recaptured = (
            without_trailing_blanks(column) for column in zip(*values, strict=True)
        )
        missing = [str(number) for number in numbers if number not in catch.cells]
        if (
            missing
            and is_counted
            and not survey.failed
            and not any(check_counts(record.counts, ""))
        ):
            message = (
                f"{record.group} has no row for pass {', '.join(missing)}, which is read as 0. A "
                "last pass that caught nothing at all needs a row of its own, or a passes column."
            )
            self.sheet.report.warn(catch.place, message, code="missing_row_read_as_zero")
        if not survey.failed:
            survey.add_catch(CatchEntry(record, catch.place, list(places)))

    def subject(self, row: Row) -> Hashable:
        return key(row.text("species")), key(row.text("age_class")), key(row.text("pass"))


class SpeciesAcross(LongSheet):
    title = "survey sheet, a column for each species"
    required = ("site", "date")

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, reading)
        self.columns = [column for column in sheet.columns if unnumbered(column) == "species_count"]
        try:
            for column in self.columns:
                reading.names.group(sheet.heading(column))
        except ValueError as error:
            raise NotRecognised(str(error), sheet.table.header_row) from error

    @classmethod
    def reads(cls, column: str) -> bool:
        ambiguous = ("species", "count", "weight_g", "newly_marked", "recaptured", *ABOUT_CATCH)
        return column not in ambiguous and super().reads(column)

    def _groups(self, row: Row) -> Iterator[tuple[Group | None, str]]:
        age_class = row.read("age_class", lambda text: parse_choice(text, AgeClass)) or ""
        for column in filter(row.text, self.columns):
            heading = self.sheet.heading(column)
            yield row.read(column, lambda _: self.reading.names.group(heading, age_class)), column  # noqa: B023

    def _was_fished(self, row: Row) -> bool:
        return any(map(row.text, self.columns))
