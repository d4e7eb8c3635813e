"""The counts file of the National Fish Populations Database, as an area export or national."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

from surveys import limits
from surveys.grid import parse_grid_reference
from surveys.importing.entries import CatchEntry, Reading, SiteEntry, SurveyEntry
from surveys.importing.layouts.base import STRAY, Layout, Surveys
from surveys.importing.layouts.nfpd_sites import SHARED_WITH_COUNTS, headings_for, read_site
from surveys.importing.layouts.nfpd_species import read_species
from surveys.importing.methods import parse_method
from surveys.importing.rows import Row, Sheet
from surveys.importing.staging import NO_SITE, Visit
from surveys.records import CatchRecord, Group
from surveys.vocabulary import AgeClass, Method, Strategy
from surveys.words import key, parse_yes_no

RUNS = [f"RUN{number}" for number in range(1, limits.MAX_PASSES + 1)]
EXTENT = {"SURVEY_LENGTH": "length_m", "FISHED_WIDTH": "width_m", "FISHED_AREA": "area_m2"}
KEPT = (
    "SAMPLE_CODE SURVEY_RANKED_NGR SURVEY_METHOD SURVEY_STRATEGY SURVEY_STATUS IS_THIRD_PARTY"
).split()
KEPT_NUMBERS = ["SURVEY_WIDTH", "SURVEY_AREA"]
ABOUT_SURVEY = ["SITE_ID", "EVENT_DATE", "NO_OF_RUNS", "IS_SPECIES_SELECTIVE", *EXTENT, *KEPT]
ABOUT_CATCH = (
    "SURVEY_ID SURVEY_SPECIES_ID SPECIES_ID SPECIES_NAME LATIN_NAME ALL_RUNS OBSERVED_ABUNDANCE "
    "ZERO_CATCH"
).split()
# The Agency's own estimates are among these: we compute ours, and never copy theirs.
NOT_READ = (
    "SPCSNO SPCSNO_SE SPCSPV SPCSPV_SE EVENT_DATE_YEAR SURVEY_RANKED_EASTING "
    "SURVEY_RANKED_NORTHING SURVEY_INSERT_DATE"
).split()
# What a newer download decides, even by leaving it blank.
COVERS = (*EXTENT.values(), "method", "strategy", "current_type", "part_width")


def locate_by_id(row: Row, site: SiteEntry | None) -> Visit:
    row.require("SURVEY_ID")
    survey_id = row.identifier("SURVEY_ID")
    if survey_id is None or not row.is_aligned:
        return Visit(NO_SITE, f"{STRAY}{row.sheet.name} {row.number}")
    return Visit(site.number if site else NO_SITE, str(survey_id), has_id=True)


def survey_by_id(row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
    if not surveys:
        survey_id = row.identifier("SURVEY_ID") if row.is_aligned else None
        surveys[None] = SurveyEntry(row.place(""), survey_id, site=site, is_stray=not survey_id)
    return surveys[None]


class NfpdCounts(Layout):
    title = "NFPD counts file"
    headings = headings_for(
        *SHARED_WITH_COUNTS, *ABOUT_SURVEY, *KEPT_NUMBERS, *ABOUT_CATCH, *RUNS, *NOT_READ
    )
    required = ("SITE_ID", "SURVEY_ID", "EVENT_DATE", "SPECIES_ID", "RUN1")
    reals, wholes = (*EXTENT, *KEPT_NUMBERS), (*RUNS, "SITE_ID", "SURVEY_ID")
    labels = ("SITE_ID", "SURVEY_ID", "EVENT_DATE", "SPECIES_ID")
    date_column, is_read_apart = "EVENT_DATE", True

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, reading)
        self.runs = RUNS[: max(n for n, column in enumerate(RUNS, 1) if column in sheet.columns)]
        self.about_site = sheet.picker(SHARED_WITH_COUNTS)
        self.about_survey = sheet.picker(ABOUT_SURVEY)
        self.last_site: tuple[tuple[str, ...], SiteEntry | None] = ((), None)
        self.last_survey: tuple[str, ...] = ()

    @classmethod
    def reads(cls, column: str) -> bool:
        return column not in NOT_READ

    def locate(self, row: Row) -> Visit:
        cells, site = self.last_site
        if self.about_site(row) != cells:
            if site := read_site(row, self.reading):
                _hint_at_site(row, site)
            self.last_site = (self.about_site(row) if site and not row.failures else (), site)
        if row.text("SPECIES_ID"):
            # Now, since measurements name a species only by its id.
            read_species(row, self.reading)
        return locate_by_id(row, site)

    def read(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        survey = survey_by_id(row, site, surveys)
        survey.has_counts = survey.is_whole = True
        if self.about_survey(row) != self.last_survey:
            _read_survey(row, survey)
            self.last_survey = () if row.failures else self.about_survey(row)
        if catch := _catch(row, self.runs, self.reading):
            places = [row.place(column) for column in self.runs]
            survey.add_catch(CatchEntry(catch, row.place("SPECIES_ID"), places))
        return survey

    def finish_visit(self) -> None:
        self.last_survey = ()


def _read_survey(row: Row, survey: SurveyEntry) -> None:
    row.require("EVENT_DATE")
    survey.offer(row, "SITE_ID", "site_source_id", row.identifier("SITE_ID"))
    survey.offer(row, "EVENT_DATE", "date", row.date("EVENT_DATE"))
    # A number of runs past our limit cannot be a depletion's, so the run columns decide.
    runs = row.whole("NO_OF_RUNS")
    survey.offer(row, "NO_OF_RUNS", "passes", runs if 0 < (runs or 0) <= len(RUNS) else None)
    selective = row.read("IS_SPECIES_SELECTIVE", parse_yes_no)
    if selective is not None:
        survey.offer(row, "IS_SPECIES_SELECTIVE", "all_species_recorded", not selective)
    for column in ("SURVEY_METHOD", "SURVEY_STRATEGY"):
        for name, value in _fishing(row.text(column), column).items():
            survey.offer(row, column, name, value)
    survey.details |= {column: row.text(column) for column in KEPT if row.text(column)}
    for column in KEPT_NUMBERS:
        if (value := row.real(column)) is not None:
            survey.details[column] = f"{value:.10g}"
    _offer_extent(row, survey)


def _hint_at_site(row: Row, site: SiteEntry) -> None:
    if name := row.text("SITE_NAME"):
        site.hints.setdefault("name", name)
        site.places.setdefault("name", row.place("SITE_NAME"))
    if "grid_reference" not in site.hints:
        with suppress(ValueError):
            site.hints["grid_reference"] = parse_grid_reference(row.text("SURVEY_RANKED_NGR")).text


@lru_cache(maxsize=1_000)
def _fishing(text: str, column: str) -> dict[str, Any]:
    """NFPD's lists are longer than ours. Its own words are kept beside the survey."""
    if key(text) in ("", "notrecorded"):
        return {}
    found: dict[str, Any] = {}
    with suppress(ValueError):
        found = parse_method(text)
    if column == "SURVEY_STRATEGY":
        strategy = found.get("strategy", Strategy.OTHER.value)
        return {"strategy": strategy, "part_width": "partwidth" in key(text)}
    kinds = {"TRAWL": Method.TRAWL, "SEINE": Method.SEINE, "NETTING": Method.OTHER_NET}
    nearest = next((kind for word, kind in kinds.items() if word in text.upper()), Method.OTHER)
    return {"method": found.get("method", nearest.value), "current_type": found.get("current_type")}


def _offer_extent(row: Row, survey: SurveyEntry) -> None:
    """NFPD writes an unknown area as 0, 1 or a run of nines. None of those gives a density."""
    sizes = {column: row.real(column) for column in EXTENT}
    unusable = {
        column
        for column, size in sizes.items()
        if size is not None and size >= 0 and size not in limits.SURVEY[EXTENT[column]]
    }
    area = sizes["FISHED_AREA"]
    if "FISHED_AREA" in unusable or area == 1:
        # Its length and width would only multiply out to the same placeholder.
        unusable = set(EXTENT)
        survey.details["placeholder_area"] = f"{area:.10g}"
    for column, size in sizes.items():
        if column not in unusable:
            survey.offer(row, column, EXTENT[column], size)
        elif size is not None:
            survey.details[column] = f"{size:.10g}"


def _catch(row: Row, runs: list[str], reading: Reading) -> CatchRecord | None:
    counts = row.counts(runs)
    if row.read("ZERO_CATCH", parse_yes_no):
        if any(counts or []):
            row.error("ZERO_CATCH", "This row is marked as a zero catch, but it has fish.")
        if not row.text("SPECIES_ID") or counts is None:
            return None
        counts[0] = counts[0] or 0
    species = read_species(row, reading)
    source_id, stated = row.identifier("SURVEY_SPECIES_ID"), row.whole("ALL_RUNS")
    if species is None or counts is None:
        return None
    band = row.text("OBSERVED_ABUNDANCE")
    catch = CatchRecord(Group(species, AgeClass.ALL.value), counts, band, source_id)
    if stated is not None and stated != sum(catch.fished_counts):
        message = f"The runs add up to {sum(catch.fished_counts):,}, not {stated:,}."
        row.warn("ALL_RUNS", f"{message} Only the runs are used.", "total_disagrees")
    if not catch.counts and not band:
        catch.abundance_band = "Not counted"
    return catch
