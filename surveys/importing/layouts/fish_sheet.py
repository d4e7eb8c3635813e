"""The sheet with a row for each fish, or for each tally of fish."""

from surveys.importing.entries import FishEntry, Reading, SiteEntry, SurveyEntry
from surveys.importing.headings import FISH_COLUMNS
from surveys.importing.layouts.base import Surveys
from surveys.importing.layouts.long_sheet import NO_PASS_COLUMN
from surveys.importing.layouts.nfpd_measurements import read_age_band
from surveys.importing.layouts.survey_columns import SurveySheet
from surveys.importing.report import Place
from surveys.importing.rows import Row, Sheet
from surveys.records import FishRecord
from surveys.vocabulary import AgeClass, FishSource, LifeStage, Origin
from surveys.words import key, parse_choice

# Words for the fish that we record with no life stage.
RESIDENTS = {"fry", "parr", "juvenile", "resident"}


class FishSheet(SurveySheet):
    title = "sheet of fish"
    required = ("site", "date", "species")
    own_columns = ("pass", "count", "fish_source", *FISH_COLUMNS.split())
    may_be_unstated = frozenset({"region", "river", "method", "survey_ref"})
    notes_column = "survey_notes"

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, reading)
        if "pass" not in sheet.columns:
            sheet.report.warn(Place(sheet.name), NO_PASS_COLUMN)

    def read(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        survey, number = self.survey(row, site, surveys), self.pass_number(row)
        group, count = self.group(row), row.whole("count")
        if "count" in self.sheet.columns and not any(map(row.text, ("length_mm", "weight_g"))):
            row.require("count")  # or a row that says nothing would be one fish
        stage = "" if key(row.text("life_stage")) in RESIDENTS else "life_stage"
        source = row.read("fish_source", _parse_source)
        age_band = read_age_band(row, "age_band")
        if not age_band and key(row.text("life_stage")) in ("fry", "parr"):
            age_band = row.text("life_stage")
        fish = FishRecord(
            number or 0,
            row.rounded("length_mm"),
            row.rounded("length_to_mm"),
            1 if count is None else count,
            row.real("weight_g"),
            row.text("scale_age"),
            row.read(stage, lambda text: parse_choice(text, LifeStage)) or "",
            row.read("origin", lambda text: parse_choice(text, Origin)) or "",
            " ".join(filter(None, [row.text("fish_notes"), row.text("notes")])),
            age_band,
            FishSource.SHEET.value if source is None else source,
        )
        if group and not row.failures:
            age_class = "" if group.age_class == AgeClass.ALL else group.age_class
            survey.fish.append(FishEntry(group.species, age_class, fish, row))
        return survey


def _parse_source(text: str) -> str:
    return "" if key(text) == "entered" else parse_choice(text, FishSource)
