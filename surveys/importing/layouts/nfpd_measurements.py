"""NFPD's individual lengths, banded measurements and bulk measurements."""

from typing import ClassVar

from surveys.ages import is_young
from surveys.checks.fish import SCALE_AGE
from surveys.importing.entries import FishEntry, Reading, SiteEntry, SurveyEntry
from surveys.importing.layouts.base import Layout, Surveys
from surveys.importing.layouts.nfpd_counts import locate_by_id, survey_by_id
from surveys.importing.layouts.nfpd_sites import headings_for
from surveys.importing.layouts.nfpd_species import read_species
from surveys.importing.rows import Row, Sheet
from surveys.importing.staging import Visit
from surveys.models import Species
from surveys.records import FishRecord
from surveys.vocabulary import FishSource
from surveys.words import quoted

MOST_REMEMBERED = 100_000
SHARED = ("SURVEY_ID", "SPECIES_ID", "SPECIES_NAME", "LATIN_NAME", "RUN_NUMBER", "AGE_BAND")


def read_age_band(row: Row, column: str) -> str:
    band = row.text(column)
    if band and is_young(band) is None:
        message = f"The age {quoted(band)} cannot be read. It is kept, but splits no catch."
        row.warn(column, message, "unreadable_age")
    return band


class NfpdMeasurements(Layout):
    source: ClassVar[str]
    id_column: ClassVar[str]
    columns: ClassVar[dict[str, str]]  # for each of a fish's fields
    labels = ("SURVEY_ID", "SPECIES_ID", "RUN_NUMBER")
    is_read_apart = True

    def __init_subclass__(cls) -> None:
        cls.columns = cls.columns | {"pass_number": "RUN_NUMBER", "age_band": "AGE_BAND"}
        cls.headings = headings_for(*SHARED, cls.id_column, *cls.columns.values())
        measure = cls.columns.get("count", cls.columns["length_mm"])
        cls.required = ("SURVEY_ID", "SPECIES_ID", "RUN_NUMBER", measure)
        cls.reals = tuple(c for name, c in cls.columns.items() if name.endswith(("_mm", "_g")))
        cls.wholes = ("SURVEY_ID", measure)

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, reading)
        self.about_fish = sheet.picker(set(sheet.columns) - {"SURVEY_ID", self.id_column})
        # Millions of rows say a few thousand things. These were read with nothing to report.
        self.known: dict[tuple[str, ...], tuple[Species, FishRecord]] = {}
        self.survey_column, self.names_species = (
            sheet.columns["SURVEY_ID"],
            "SPECIES_NAME" in sheet.columns,
        )
        self.last_visit: Visit | None = None

    def locate(self, row: Row) -> Visit:
        if self.names_species and row.text("SPECIES_NAME"):
            read_species(row, self.reading)  # now, since batches may be read in other processes
        visit = self.last_visit
        if not (visit and row.is_aligned and row.cells[self.survey_column] == visit.key):
            visit = locate_by_id(row, None)
            self.last_visit = visit if visit.has_id else None
        return visit

    def read(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        survey, cells = survey_by_id(row, site, surveys), self.about_fish(row)
        if row.failures or not (known := self.known.get(cells)):
            species, fish = read_species(row, self.reading), self._fish(row)
            if not (species and fish) or row.failures:
                return survey
            known = species, fish
            is_quiet = not fish.notes and (not fish.age_band or is_young(fish.age_band) is not None)
            if is_quiet and len(self.known) < MOST_REMEMBERED:
                self.known[cells] = known
        # A record of its own, by which a finding about it is traced to this row.
        entry = tuple.__new__(FishEntry, (known[0], "", tuple.__new__(FishRecord, known[1]), row))
        identity = row.text(self.id_column) or (row.sheet.name, row.number)
        earlier = survey.measurements.setdefault((self.source, identity), entry)
        if earlier is not entry and earlier[:3] != entry[:3]:
            message = "Two rows have this id, and differ. Import only the newer download."
            row.error(self.id_column, message, "rows_disagree")
        return survey

    def _fish(self, row: Row) -> FishRecord | None:
        """NFPD writes a length or weight that was not taken as a blank or as 0."""
        column = self.columns.get
        row.require("RUN_NUMBER")
        first, last = (row.rounded(column(name, "")) for name in ("length_mm", "length_to_mm"))
        weight_g, notes = row.real(column("weight_g", "")) or None, []
        count = row.whole(self.columns["count"]) if "count" in self.columns else 1
        if not count and not row.failures:
            if count is None or weight_g:
                message = "This row has no number of fish, so it cannot be used."
                row.warn(self.columns["count"], message, "measurement_without_fish")
            return None
        if "length_to_mm" in self.columns and last and first == 0:
            first = 1
        elif "length_to_mm" in self.columns and bool(first) != bool(last):
            notes, first, last = [f"Lengths: {first or '?'} to {last or '?'} mm"], None, None
        scale_age = row.text(column("scale_age", "")).removesuffix(".0")
        if scale_age and not (SCALE_AGE.fullmatch(scale_age) and is_young(scale_age) is not None):
            message = f"The age {quoted(scale_age)} is no scale reading. It is kept in the notes."
            row.warn("NALL_AGE", message, "unreadable_age")
            notes, scale_age = [f"NALL_AGE: {scale_age}"], ""
        return FishRecord(
            row.whole("RUN_NUMBER") or 0,
            first or None,
            last if last and last != first else None,
            count or 0,
            weight_g,
            scale_age,
            notes=" ".join(notes),
            age_band=read_age_band(row, "AGE_BAND"),
            source=self.source,
        )


class NfpdLengths(NfpdMeasurements):
    title, source, id_column = "NFPD lengths file", FishSource.LENGTHS.value, "LW_MEASURED_ID"
    columns = {"length_mm": "FISH_LENGTH", "weight_g": "FISH_WEIGHT", "scale_age": "NALL_AGE"}


class NfpdBanded(NfpdMeasurements):
    title = "NFPD banded measurements file"
    source, id_column = FishSource.BANDED.value, "BANDED_MEASURED_ID"
    columns = {
        "length_mm": "BAND_LENGTH_START",
        "length_to_mm": "BAND_LENGTH_END",
        "count": "BAND_FISH_COUNT",
    }


class NfpdBulk(NfpdMeasurements):
    title = "NFPD bulk measurements file"
    source, id_column = FishSource.BULK.value, "BULK_MEASURED_ID"
    columns = {
        "length_mm": "BULK_LENGTH_START",
        "length_to_mm": "BULK_LENGTH_END",
        "count": "BULK_FISH_COUNT",
        "weight_g": "BULK_FISH_WEIGHT",
    }


COLUMNS_BY_SOURCE = {kind.source: kind.columns for kind in (NfpdLengths, NfpdBanded, NfpdBulk)}
