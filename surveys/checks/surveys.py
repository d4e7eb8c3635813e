import datetime
from collections.abc import Iterator

from fisheries_site.display import day, number
from fisheries_site.findings import Finding, warning
from surveys import limits
from surveys.checks.catches import check_catches
from surveys.checks.values import check_values
from surveys.models import Survey
from surveys.records import SurveyRecord

FIRST_TIME_ZONE = datetime.timezone(datetime.timedelta(hours=14))
AREA_TOLERANCE = 0.1
# Our assumptions.
USUAL_EXTENT = (
    ("length_m", "length fished", "m", limits.Range(2, 100_000)),
    ("width_m", "width fished", "m", limits.Range(0, 300)),
    ("area_m2", "area fished", "m²", limits.Range(5, 5_000_000)),
)


def check_survey(record: SurveyRecord) -> list[Finding]:
    return [
        *check_date(record.survey.date),
        *_check_year(record.survey),
        *check_conditions(record.survey),
        *check_catches(record),
    ]


def _check_year(survey: Survey) -> Iterator[Finding]:
    if survey.date and limits.EARLIEST_DATE <= survey.date < datetime.date(1930, 1, 1):
        message = f"{day(survey.date)} is very long ago. Was a number taken for a date?"
        yield warning("early_date", "date", message)


def check_date(date: datetime.date | None) -> Iterator[Finding]:
    if date is None:
        yield Finding("required", "date", "Give the date of the survey.")
    elif date > datetime.datetime.now(FIRST_TIME_ZONE).date():
        yield Finding("future_date", "date", f"{day(date)} is in the future.")
    elif date < limits.EARLIEST_DATE:
        yield Finding("out_of_range", "date", f"{day(date)} is before 1900.")


def check_conditions(survey: Survey) -> list[Finding]:
    """The method, extent, habitat and gear."""
    findings = list(check_values(survey, Survey.OBSERVED, limits.SURVEY))
    return findings or [*_check_readings(survey), *_check_extent(survey)]


def _check_readings(survey: Survey) -> Iterator[Finding]:
    for name in Survey.READINGS:
        readings, span = survey.readings_of(name), limits.Range(0, limits.SURVEY[name].high)
        if len(readings) > limits.MAX_READINGS or not all(value in span for value in readings):
            message = f"Give at most {limits.MAX_READINGS} readings, each {span}."
            yield Finding("out_of_range", name, message)
        elif name == "width_m" and readings and max(readings) > 8 * min(readings):
            message = (
                f"The width readings run from {number(min(readings))} to {number(max(readings))} m."
            )
            yield warning("unit_slip", name, f"{message} Is a decimal point missing?")


def _check_extent(survey: Survey) -> Iterator[Finding]:
    area, rectangle = survey.area_m2, survey.rectangle_m2
    if rectangle is not None:
        product = f"Length × width is {number(rectangle)} m²"
        if area is None and rectangle not in limits.SURVEY["area_m2"]:
            message = f"{product}, but an area must be {limits.SURVEY['area_m2']}."
            yield Finding("out_of_range", "area_m2", message)
        elif area is not None and abs(rectangle / area - 1) > AREA_TOLERANCE:
            message = f"{product}, but the area is given as {number(area)} m², which is used."
            yield warning("area_disagrees", "area_m2", message)
    elif area is None and (placeholder := survey.source_details.get("placeholder_area")):
        message = f"NFPD's area of {placeholder} m² looks like a placeholder, so it is not used."
        yield warning("placeholder_area", "area_m2", message)
    for name, label, unit, usual in USUAL_EXTENT:
        if (value := getattr(survey, name)) is not None and value not in usual:
            message = f"The {label} is {number(value)} {unit}. Check its unit and decimal mark."
            yield warning("unit_slip", name, message)
    if survey.depth_cm is not None and survey.depth_cm < 2:
        message = f"The depth is {number(survey.depth_cm)} cm. Was it measured in metres?"
        yield warning("unit_slip", "depth_cm", message)
    if survey.conductivity_us_cm is not None and survey.conductivity_us_cm < 5:
        message = f"The conductivity is {number(survey.conductivity_us_cm)} µS/cm. Was it mS/cm?"
        yield warning("unit_slip", "conductivity_us_cm", message)
