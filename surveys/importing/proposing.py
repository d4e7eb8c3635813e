"""Proposing what the columns of an unknown table mean. Someone checks it before it is used."""

import difflib
import re
from collections.abc import Callable
from contextlib import suppress
from statistics import median
from typing import Any, NamedTuple

from surveys.dates import parse_date
from surveys.grid import parse_grid_reference
from surveys.importing.headings import (
    HEADINGS,
    QUANTITIES,
    factor_of,
    heading_key,
    quantities_named,
)
from surveys.importing.recognising import own_meanings
from surveys.numbers import parse_number
from surveys.species_names import SpeciesNames
from surveys.vocabulary import AgeClass
from surveys.words import parse_choice

# Ours, and only to choose the likeliest unit.
USUAL = {
    **{"length_m": 80, "width_m": 5, "area_m2": 400, "depth_cm": 30, "conductivity_us_cm": 300},
    **{"gradient_m_km": 10, "distance_from_source_km": 15, "altitude_m": 100, "length_mm": 100},
    **{"length_to_mm": 100, "weight_g": 30, "duration_s": 900},
}
CLUES = {
    "site": "site|station|stn|place|loc",
    "river": "river|stream|water ?body|burn|beck|afon",
    "pass": r"\b(pass|run|shock|haul|sweep)( no| number)?$",
    "count": r"^(n|nos?|numbers?|total( number)?|tally)$|^freq|(count|catch)\b|qty|quantity|abund",
    "notes": "note|comment|remark",
}


class Proposal(NamedTuple):
    meaning: str = ""
    basis: str = ""  # why it is only a guess


def propose(header: list[str], samples: list[list[str]]) -> list[Proposal]:
    names, known = SpeciesNames(), own_meanings(header)
    proposals = [Proposal(meaning) for meaning in known]
    taken = {meaning.split(" ")[0] for meaning in known}
    for guess in (_by_number, _by_values, _by_quantity, _by_spelling, _by_clue):
        for index, (heading, values) in enumerate(zip(header, samples, strict=True)):
            if proposals[index].meaning or not values:
                continue
            found = guess(heading, values, names, taken)
            column = found.meaning.split(" ")[0]
            if column and (column not in taken or column == "species_count"):
                proposals[index] = found
                taken.add(column)
    return proposals


def _mostly(parse: Callable[[str], Any], values: list[str]) -> bool:
    good = 0
    for value in values:
        with suppress(ValueError):
            parse(value)
            good += 1
    return good > 0.7 * len(values)


def _by_values(heading: str, values: list[str], names: SpeciesNames, taken: set[str]) -> Proposal:
    if _mostly(parse_number, values):
        if not heading.isdecimal() and "species" not in taken and _mostly(names.group, [heading]):
            return Proposal("species_count", "The heading is a species.")
        return Proposal()
    for column, parse in (
        ("date", parse_date),
        ("grid_reference", parse_grid_reference),
        ("species", names.group),
        ("age_class", lambda text: parse_choice(text, AgeClass)),
    ):
        if _mostly(parse, values):
            return Proposal(column, "Guessed from its values.")
    return Proposal()


def _by_quantity(heading: str, values: list[str], names: SpeciesNames, taken: set[str]) -> Proposal:
    columns = [column for column in quantities_named(heading) if column not in taken]
    if not columns or not _mostly(parse_number, values):
        return Proposal()
    numbers = [parse_number(value) for value in values if _mostly(parse_number, [value])]
    if len(columns) > 1:
        # A fish's length changes from row to row. A site's does not, and comes with its counts.
        is_fish = "pass_1" not in taken and len(set(numbers)) > max(1, len(numbers) / 2)
        columns = [column for column in columns if column.endswith("_mm") == is_fish] or columns
    column, typical = columns[0], max(median(numbers), 1e-9)

    def strangeness(meaning: str) -> float:
        ratio = typical * float(factor_of(meaning)) / USUAL[column]
        return max(ratio, 1 / ratio)

    metric = [
        unit for unit in QUANTITIES[column].units if not re.match("ft|yd|in|oz|lb|mile", unit)
    ]
    best = min((f"{column} {unit}" for unit in metric), key=strangeness)
    ours = f"{column} {metric[0]}"
    return Proposal(ours if strangeness(ours) < 5 else best, "The unit is a guess. Check it.")


def _by_number(heading: str, values: list[str], names: SpeciesNames, taken: set[str]) -> Proposal:
    if re.fullmatch("(final|last|extra)(run|pass)", heading_key(heading)):
        following = 1 + sum(column.startswith("pass_") for column in taken)
        return Proposal(f"pass_{following}", "Guessed from its heading.")
    form = "(?:shock|haul|fishing|sweep|run|pass|n)?([1-9])(?:fish|caught|number)*"
    numbered = re.fullmatch(form, heading_key(heading))
    return Proposal(f"pass_{numbered[1]}", "Guessed from its heading.") if numbered else Proposal()


def _by_spelling(heading: str, values: list[str], names: SpeciesNames, taken: set[str]) -> Proposal:
    close = difflib.get_close_matches(heading_key(heading), HEADINGS, n=1, cutoff=0.85)
    return Proposal(HEADINGS[close[0]], "Guessed from its heading.") if close else Proposal()


def _by_clue(heading: str, values: list[str], names: SpeciesNames, taken: set[str]) -> Proposal:
    words = " ".join(re.findall("[a-z]+", heading.lower()))
    if values[1:] and values == [str(n) for n in range(1, len(values) + 1)] and "pass" not in words:
        return Proposal()  # it numbers the rows
    for column, clue in CLUES.items():
        is_number = column in ("pass", "count")
        suits = "pass_1" not in taken and _mostly(parse_number, values) if is_number else True
        if column not in taken and suits and re.search(clue, words):
            return Proposal(column, "Guessed from its heading.")
    return Proposal()
