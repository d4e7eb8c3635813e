"""Our own layout: a row for each species and age class, with a column for each pass."""

import re
from typing import Any

from django.db import models

from surveys import limits
from surveys.grid import parse_grid_reference
from surveys.importing.entries import CatchEntry, Layout, Reading, SiteEntry, SurveyEntry
from surveys.importing.methods import parse_method
from surveys.importing.rows import Row, Sheet
from surveys.importing.table import Unreadable
from surveys.models import Site, Survey
from surveys.models.surveys import CHOICES
from surveys.records import CatchRecord
from surveys.vocabulary import AgeClass
from surveys.words import key, name_key, parse_choice, parse_yes_no

# In the order of the blank sheet that users download.
TEMPLATE = (
    "region river site grid_reference date method length_m width_m area_m2 depth_cm "
    "conductivity_us_cm gradient_m_km distance_from_source_km sea_trout_access anodes stop_nets "
    "survey_ref targeted species age_class pass_1 pass_2 pass_3"
).split()
SITE_COLUMNS = [name for name in Site.OBSERVED if name != "name"]
SURVEY_COLUMNS = [name for name in Survey.OBSERVED if name not in ("date", "method", "survey_ref")]
HEADINGS = {key(name): name for name in (*TEMPLATE, *SITE_COLUMNS, *SURVEY_COLUMNS)} | {
    "sitename": "site",
    "rivername": "river",
    "regionname": "region",
    "surveydate": "date",
    "surveymethod": "method",
    "speciesname": "species",
    "age": "age_class",
    "ngr": "grid_reference",
    "gridref": "grid_reference",
    "surveyreference": "survey_ref",
    "conductivityμscm": "conductivity_us_cm",
}
PASS_HEADING = re.compile(r"(?:pass|run|catch|[prc])0*([1-9][0-9]{0,2})")
BY_PASS = {key(name): name for name in ("newly_marked", "recaptured", "effort")}
BY_PASS_HEADING = re.compile(rf"({'|'.join(BY_PASS)})0*([1-9][0-9]{{0,2}})")
# Guessing the unit of these would risk a wrong grade, and so would ignoring them.
NEEDS_UNIT = {
    "length": "length_m",
    "width": "width_m",
    "area": "area_m2",
    "depth": "depth_cm",
    "conductivity": "conductivity_us_cm",
    "gradient": "gradient_m_km",
}


def _column_of(heading: str) -> str | None:
    if match := PASS_HEADING.fullmatch(key(heading)):
        return f"pass_{match[1]}"
    if match := BY_PASS_HEADING.fullmatch(key(heading)):
        return f"{BY_PASS[match[1]]}_{match[2]}"
    return HEADINGS.get(key(heading))


def _read(sheet: Sheet, reading: Reading) -> None:
    _require_units(sheet)
    pass_columns = _pass_columns(sheet)
    headings = [sheet.heading(column) for column in pass_columns]
    extra = {name: _by_pass_columns(sheet, name) for name in BY_PASS.values()}
    for row in sheet.rows():
        row.require("site", "date", "species", "pass_1")
        survey = _survey(row, _site(row, reading), reading)
        age_class = row.read("age_class", lambda text: parse_choice(text, AgeClass)) or ""
        group = row.read("species", lambda text: reading.names.group(text, age_class))  # noqa: B023
        counts = row.counts(pass_columns)
        marked, recaptured = (
            list(map(row.whole, extra[n])) for n in ("newly_marked", "recaptured")
        )
        for index, column in enumerate(extra["effort"]):
            survey.offer(row, column, f"passes[{index}].effort", row.real(column))
        if group and counts and (age_class or not row.text("age_class")):
            record = CatchRecord(group, counts, newly_marked=marked, recaptured=recaptured)
            survey.add_catch(CatchEntry(record, row.place("species"), headings))
        else:
            survey.lost_a_row = True


def _require_units(sheet: Sheet) -> None:
    for index, heading in enumerate(sheet.table.header):
        word = re.match(r"(?:mean |average )?([a-z]*)", heading.lower())
        column = NEEDS_UNIT.get(word[1]) if word else None
        if column and column not in sheet.columns and index not in sheet.columns.values():
            raise Unreadable(
                f"The unit of the column {heading} is missing, or is not the one we read. "
                f"Convert it if need be, and name it {column}.",
                sheet.table.header_row,
            )


def _pass_columns(sheet: Sheet) -> list[str]:
    count = sum(name.startswith("pass_") for name in sheet.columns)
    columns = [f"pass_{number}" for number in range(1, count + 1)]
    if count > limits.MAX_PASSES:
        raise Unreadable(f"The limit is {limits.MAX_PASSES} passes.", sheet.table.header_row)
    if missing := [column for column in columns if column not in sheet.columns]:
        raise Unreadable(f"The column {missing[0]} is missing.", sheet.table.header_row)
    return columns


def _by_pass_columns(sheet: Sheet, name: str) -> list[str]:
    """Every column up to the last, since pass 1 has no recaptures and may have no column."""
    numbers = [int(c.rpartition("_")[2]) for c in sheet.columns if c.startswith(f"{name}_")]
    if max(numbers, default=0) > limits.MAX_PASSES:
        raise Unreadable(f"The limit is {limits.MAX_PASSES} passes.", sheet.table.header_row)
    return [f"{name}_{number}" for number in range(1, max(numbers, default=0) + 1)]


def _value(row: Row, model: type[models.Model], column: str) -> Any:
    field = model._meta.get_field(column)
    if column == "grid_reference":
        return row.read(column, lambda text: parse_grid_reference(text).text)
    if column in CHOICES:
        return row.read(column, lambda text: parse_choice(text, CHOICES[column]))
    if isinstance(field, models.BooleanField):
        return row.read(column, parse_yes_no)
    if isinstance(field, models.IntegerField):
        return row.whole(column)
    return row.real(column) if isinstance(field, models.FloatField) else row.text(column)


def _site(row: Row, reading: Reading) -> SiteEntry:
    region, river, name = row.text("region"), row.text("river"), row.text("site")
    identity = tuple(map(name_key, (region or reading.default_region, river, name)))
    site = reading.sites.get(identity) if name else None
    if site is None:
        site = reading.sites[identity if name else row.place("site")] = SiteEntry(row.place(""))
        site.offer(row, "region", "region", region)
        site.offer(row, "river", "river", river)
        site.offer(row, "site", "name", name)
    for column in SITE_COLUMNS:
        if column in row.sheet.columns:
            site.offer(row, column, column, _value(row, Site, column))
    return site


def _survey(row: Row, site: SiteEntry, reading: Reading) -> SurveyEntry:
    failures = row.failures
    date, reference = row.date("date"), row.text("survey_ref")
    fishing = row.read("method", parse_method) or {}
    # A row whose identity cannot be read stands alone, so that it sets off no false errors.
    doubt = row.place("") if row.failures > failures or date is None else None
    identity = (site, date, fishing.get("method"), name_key(reference), doubt)
    if identity not in reading.surveys:
        survey = reading.surveys[identity] = SurveyEntry(row.place(""), site=site)
        survey.offer(row, "date", "date", date)
        survey.offer(row, "survey_ref", "survey_ref", reference)
    survey = reading.surveys[identity]
    for name, value in fishing.items():
        survey.offer(row, "method", name, value)
    for column in SURVEY_COLUMNS:
        if column in row.sheet.columns:
            survey.offer(row, column, column, _value(row, Survey, column))
    for group in row.read("targeted", reading.names.groups) or []:
        if group not in survey.targets:
            survey.targets.append(group)
    return survey


LAYOUT = Layout(
    title="survey sheet",
    column_of=_column_of,
    required=("site", "date", "species", "pass_1"),
    number_columns=(
        *limits.SITE,
        *limits.SURVEY,
        *(f"effort_{number}" for number in range(1, limits.MAX_PASSES + 1)),
    ),
    date_column="date",
    read=_read,
)
