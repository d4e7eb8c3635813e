"""The columns of our own sheets, the ordinary words for them, and the units that they can be in."""

import re
from decimal import Decimal
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from surveys.models import Site, Survey
from surveys.words import key

SITE_COLUMNS = [name for name in Site.OBSERVED if name != "name"]
SURVEY_COLUMNS = [name for name in Survey.OBSERVED if name not in ("date", "method", "survey_ref")]
FISH_COLUMNS = "length_mm length_to_mm weight_g scale_age age_band life_stage origin fish_notes"
BY_PASS = ("newly_marked", "recaptured", "effort", "duration_s")
# What only a full export holds. Higher layers add to them.
KEPT_COLUMNS = (
    "nfpd_site_id nfpd_river_id nfpd_survey_id nfpd_catch_id simulated site_source_details "
    "site_edited_here source_details edited_here review_state fish_source"
).split()
COLUMNS = [
    *"region river site date method survey_ref targeted passes species age_class".split(),
    *["pass", "count", "abundance_band", "age_break_mm", "mortalities", "survey_notes"],
    *[*SITE_COLUMNS, *SURVEY_COLUMNS, *Survey.READINGS.values(), *FISH_COLUMNS.split()],
    *[*BY_PASS, *KEPT_COLUMNS],
]


class Quantity(NamedTuple):
    words: str  # separated by commas
    units: dict[str, str]  # to their size in ours, which comes first


METRES = {"m": "1", "ft": "0.3048", "yd": "0.9144"}
MILLIMETRES = {"mm": "1", "cm": "10", "in": "25.4"}
QUANTITIES = {
    "length_m": Quantity(
        "length, length fished, fished length, site length, reach length, survey length",
        METRES | {"km": "1000"},
    ),
    "width_m": Quantity("width, width fished, fished width, wetted width, site width", METRES),
    "area_m2": Quantity(
        "area, area fished, fished area, wetted area, site area, survey area",
        {"m²": "1", "ha": "10000", "ft²": "0.09290304"},
    ),
    "depth_cm": Quantity(
        "depth, water depth", {"cm": "1", "m": "100", "mm": "0.1", "in": "2.54", "ft": "30.48"}
    ),
    "conductivity_us_cm": Quantity(
        "conductivity, cond", {"µS/cm": "1", "mS/cm": "1000", "mS/m": "10"}
    ),
    "gradient_m_km": Quantity("gradient, slope", {"m/km": "1", "%": "10"}),
    "distance_from_source_km": Quantity(
        "distance from source, distance to source", {"km": "1", "m": "0.001", "miles": "1.609344"}
    ),
    "altitude_m": Quantity("altitude, elevation", {"m": "1", "ft": "0.3048"}),
    "length_mm": Quantity("length, fish length, fork length, fl, length from", MILLIMETRES),
    "length_to_mm": Quantity("length to", MILLIMETRES),
    "weight_g": Quantity(
        "weight, fish weight, mass",
        {"g": "1", "kg": "1000", "oz": "28.349523125", "lb": "453.59237"},
    ),
    "duration_s": Quantity("duration, time fished", {"s": "1", "min": "60"}),
}
UNIT_WORDS = {
    "m": "metres, meters",
    "cm": "centimetres",
    "mm": "millimetres",
    "ft": "feet",
    "yd": "yards",
    "in": "inches",
    "m²": "sq m, square metres",
    "ft²": "sq ft",
    "ha": "hectares",
    "µS/cm": "uS/cm, uS, µS, uS cm-1, µS cm-1",
    "g": "grams",
    "s": "seconds",
    "min": "mins, minutes",
    "%": "percent",
}
WORDS = {
    "region": "region name",
    "river": "river name, watercourse",
    "site": "site name",
    "date": "survey date, date of survey, sample date, date fished, date surveyed",
    "method": "survey method, fishing method",
    "strategy": "survey strategy",
    "survey_ref": "survey reference",
    "grid_reference": "ngr, grid ref, os grid reference, os grid ref, national grid reference",
    "latitude": "lat",
    "longitude": "lon, long",
    "temperature_c": "temperature, water temperature, water temperature c, temp c, water temp c",
    "cover_percent": "cover, percent cover",
    "voltage_v": "voltage, volts",
    "anodes": "number of anodes, no of anodes",
    "current_type": "current",
    "targeted": "target species, targeted species, species targeted",
    "passes": "number of passes, number of runs, no of passes, no of runs, runs, passes fished",
    "species": "species name, fish species",
    "age_class": "age group",
    "pass": "run, pass number, run number, pass no, run no",
    "count": "catch, caught, number caught, number of fish, no of fish, fish caught, fish count",
    "scale_age": "scale reading",
    "duration_s min": "minutes, minutes fished",
}
# Read only where the table has no better column for the same thing.
SECOND_BEST = {
    "site": "location, station, site code",
    "species": "common name, latin name, scientific name, species code, species id",
    "age_class": "age",
    "notes": "comments, comment, note, remarks",
}
ORDINALS = "first second third fourth fifth sixth".split()
CARDINALS = "one two three four five six".split()
PASS_HEADINGS = [
    re.compile(
        r"(?:catch|fish|count)?(?:in)?(?:pass|run|catch)(?:no)?0*([1-9]\d{0,2})(?:catch|count|total|no|n)?"
    ),
    re.compile(r"[prc]0*([1-9]\d{0,2})"),
    re.compile(r"([1-9]\d?)(?:st|nd|rd|th)(?:pass|run|catch|fishing)"),
]
BY_PASS_HEADING = re.compile(r"([a-z]+)0*([1-9]\d{0,2})")


def heading_key(heading: str) -> str:
    """A note on how dates are written is no part of a name."""
    return key(
        re.sub(r"(?i)\([dy/. -]*d[dy/. -]*m+[dy/. -]+\)", "", heading).replace("%", "percent")
    )


def _spellings(words: dict[str, str]) -> dict[str, str]:
    return {key(word): column for column, text in words.items() for word in text.split(",")}


def _with_units() -> dict[str, str]:
    found = {}
    for column, (words, units) in QUANTITIES.items():
        starts = ("", "mean", "average", "avg") if column in ("width_m", "depth_cm") else ("",)
        for unit in units:
            names = [unit, *filter(None, UNIT_WORDS.get(unit, "").split(","))]
            for parts in product(starts, words.split(","), ("", "in"), names):
                found[heading_key("".join(parts))] = f"{column} {unit}"
    return found


HEADINGS = _with_units() | _spellings(WORDS) | {key(column): column for column in COLUMNS}
FALLBACKS = _spellings(SECOND_BEST)


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> str | None:
    """A column's name, followed by its unit where the heading gives one."""
    if len(heading) > 200:
        return None
    text = heading_key(heading)
    if text in HEADINGS:
        return HEADINGS[text]
    for number, (ordinal, cardinal) in enumerate(zip(ORDINALS, CARDINALS, strict=True), 1):
        text = re.sub(f"{cardinal}$", str(number), re.sub(f"^{ordinal}", f"{number}th", text))
    if match := next(filter(None, (form.fullmatch(text) for form in PASS_HEADINGS)), None):
        return f"pass_{match[1]}"
    if match := BY_PASS_HEADING.fullmatch(text):
        column, _, unit = HEADINGS.get(match[1], "").partition(" ")
        return f"{column}_{match[2]} {unit}".strip() if column in BY_PASS else None
    return None


def meanings_of(header: list[str]) -> list[str]:
    """Blank where a heading is not known."""
    meanings = [meaning_of(heading) or "" for heading in header]
    for spelling, column in FALLBACKS.items():
        for index, heading in enumerate(header):
            if column not in meanings and heading_key(heading) == spelling:
                meanings[index] = column
    return meanings


def unnumbered(column: str) -> str:
    return re.sub(r"_\d+$", "", column)


def factor_of(meaning: str) -> Decimal:
    column, _, unit = meaning.partition(" ")
    return Decimal(QUANTITIES[unnumbered(column)].units[unit] if unit else 1)


def quantities_named(heading: str) -> list[str]:
    """The measured columns that a heading may mean, whatever unit follows its words."""
    words = re.sub(r"^(mean|average|avg) ", "", " ".join(re.findall(r"[a-z]+", heading.lower())))
    return [
        column
        for column, quantity in QUANTITIES.items()
        if any(f"{words} ".startswith(f"{word.strip()} ") for word in quantity.words.split(","))
    ]
