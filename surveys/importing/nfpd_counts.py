"""The counts file of the National Fish Populations Database, as an area export or national."""

from contextlib import suppress
from typing import Any

from surveys import limits
from surveys.grid import parse_grid_reference
from surveys.importing.entries import CatchEntry, Layout, Reading, SiteEntry, SurveyEntry
from surveys.importing.methods import parse_method
from surveys.importing.nfpd_sites import SHARED_WITH_COUNTS, read_site
from surveys.importing.rows import Row, Sheet
from surveys.models import Species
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
HEADINGS = {
    key(name): name
    for name in (*SHARED_WITH_COUNTS, *ABOUT_SURVEY, *KEPT_NUMBERS, *ABOUT_CATCH, *RUNS, *NOT_READ)
}
# What a newer download decides, even by leaving it blank.
COVERS = (*EXTENT.values(), "method", "strategy", "current_type", "part_width")


def _read(sheet: Sheet, reading: Reading) -> None:
    runs = RUNS[: max(n for n, column in enumerate(RUNS, 1) if column in sheet.columns)]
    headings = [sheet.heading(column) for column in runs]
    previous, survey = None, None
    for row in sheet.rows():
        # A survey's rows repeat its details, which need reading only when they change.
        details = [row.text(column) for column in ("SURVEY_ID", *ABOUT_SURVEY)]
        if details != previous:
            survey = _survey(row, reading)
            previous = None if row.failures else details
        catch = _catch(row, runs, reading)
        if survey and catch:
            survey.add_catch(CatchEntry(catch, row.place("SPECIES_ID"), headings))
        elif survey and row.failures:
            survey.lost_a_row = True


def _survey(row: Row, reading: Reading) -> SurveyEntry | None:
    row.require("SURVEY_ID", "EVENT_DATE")
    site, survey_id = read_site(row, reading), row.identifier("SURVEY_ID")
    if site is None or survey_id is None:
        return None
    _hint_at_site(row, site)
    survey = reading.surveys.setdefault(survey_id, SurveyEntry(row.place(""), survey_id, site=site))
    survey.offer(row, "SITE_ID", "site_source_id", site.source_id)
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
    return survey


def _hint_at_site(row: Row, site: SiteEntry) -> None:
    if name := row.text("SITE_NAME"):
        site.hints.setdefault("name", name)
        site.places.setdefault("name", row.place("SITE_NAME"))
    with suppress(ValueError):
        square = parse_grid_reference(row.text("SURVEY_RANKED_NGR"))
        site.hints.setdefault("grid_reference", square.text)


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
    species = _species(row, reading)
    source_id, stated = row.identifier("SURVEY_SPECIES_ID"), row.whole("ALL_RUNS")
    if species is None or counts is None:
        return None
    band = row.text("OBSERVED_ABUNDANCE")
    catch = CatchRecord(Group(species, AgeClass.ALL.value), counts, band, source_id)
    if stated is not None and stated != sum(catch.fished_counts):
        message = f"The runs add up to {sum(catch.fished_counts):,}, not {stated:,}."
        row.sheet.report.warn(row.place("ALL_RUNS"), f"{message} Only the runs are used.")
    if not catch.counts and not band:
        catch.abundance_band = "Not counted"
    return catch


def _species(row: Row, reading: Reading) -> Species | None:
    row.require("SPECIES_ID")
    nfpd_id, names = row.identifier("SPECIES_ID"), reading.names
    if nfpd_id is None or nfpd_id in names.by_nfpd_id:
        return names.by_nfpd_id.get(nfpd_id or 0)
    name, latin_name = row.text("SPECIES_NAME"), row.text("LATIN_NAME")
    if not key(name) or max(len(name), len(latin_name)) > 170:
        row.error(
            "SPECIES_NAME", f"Species {nfpd_id} is new, and needs a name of up to 170 letters."
        )
        return None
    if key(name) in names.by_key:
        name = f"{name} (NFPD {nfpd_id})"
    species = Species(name=name, latin_name=latin_name, nfpd_id=nfpd_id)
    names.by_nfpd_id[nfpd_id] = names.by_key[key(name)] = species
    reading.new_species.append(species)
    return species


LAYOUT = Layout(
    title="NFPD counts file",
    column_of=lambda heading: HEADINGS.get(key(heading)),
    required=("SITE_ID", "SURVEY_ID", "EVENT_DATE", "SPECIES_ID", "RUN1"),
    number_columns=(*EXTENT, *KEPT_NUMBERS),
    date_column="EVENT_DATE",
    read=_read,
)
