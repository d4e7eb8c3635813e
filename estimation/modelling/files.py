"""Reading the model's own tables: fish, abundances, covariates and a reading matrix."""

import datetime
import re
from functools import partial
from pathlib import Path
from typing import Any

from estimation.dynamics.observations import Abundance, Fish
from estimation.dynamics.options import MAX_COVARIATES
from surveys import limits
from surveys.ages import OLDEST_YEARS, years_of
from surveys.importing.files.limits import Unreadable
from surveys.importing.small_tables import Sheet, opened
from surveys.numbers import parse_number, parse_whole
from surveys.words import key, quoted

SPELLINGS = {
    "year": "year surveyyear",
    "length_mm": "lengthmm length forklength forklengthmm fishlength fishlengthmm",
    "length_cm": "lengthcm forklengthcm fishlengthcm",
    "length_to_mm": "lengthtomm",
    "scale_age": "scaleage scaleageyears scalereading reading age ageyears",
    "age_class": "ageclass",
    "number": "number count numberoffish",
    "species": "species speciesname",
    "abundance": "abundance estimate density population",
    "se": "se standarderror stderror stderr abundancese",
}
ABUNDANCE = limits.Range(0, 1e12)


def parse_year(text: str) -> int:
    digits = re.sub(r"[.,]0+$|(?<=^[12])[,. '](?=[0-9]{3}$)", "", text)
    first, last = limits.EARLIEST_DATE.year, datetime.date.today().year + 1
    if not (re.fullmatch("[0-9]{4}", digits) and first <= int(digits) <= last):
        raise ValueError(f"{quoted(text)} is not a year from {first} to {last}.")
    return int(digits)


def _year(sheet: Sheet, seen: Any = ()) -> int:
    year = sheet.read("year", parse_year, needed=True)
    if year and year in seen:
        sheet.fault("year", f"{year} has a row already. Give one for each year.")
    return year


def _age(text: str) -> int:
    if (years := years_of(text)) is None:
        raise ValueError(
            f"{quoted(text)} is not an age from 0 to {OLDEST_YEARS}, such as 2 or 2+. Leave it "
            "blank for a fish that was not aged."
        )
    return years


def _age_class(text: str) -> str:
    if text not in ("0+", ">0+", "all"):
        raise ValueError(f"{quoted(text)} is not 0+, >0+ or all.")
    return text.removeprefix("all")


def read_fish(name: str, path: Path) -> list[Fish]:
    fish, span = [], limits.FISH["length_mm"]
    with opened("fish", name, path, SPELLINGS, ["year", "length_mm", "scale_age"]) as sheet:
        for row in sheet.rows():
            length_mm, to_mm = sheet.number("length_mm", span), sheet.number("length_to_mm", span)
            if length_cm := sheet.number("length_cm", limits.Range(span.low / 10, span.high / 10)):
                length_mm = length_mm or round(10 * length_cm, 6)
            if to_mm and not (length_mm and to_mm >= length_mm):
                sheet.fault("length_to_mm", "A band needs a first length, no more than its last.")
            number = sheet.read("number", partial(parse_whole, decimal_mark=sheet.mark))
            if number is not None and number not in limits.COUNT:
                sheet.fault("number", f"It must be {limits.COUNT}.")
            age, year = sheet.read("scale_age", _age), _year(sheet)
            age_class = "" if length_mm else sheet.read("age_class", _age_class) or ""
            if number != 0:
                fish.append(Fish(year, length_mm, age, number or 1, to_mm, age_class, row))
    return fish


def read_abundance(name: str, path: Path) -> list[Abundance]:
    rows: dict[int, Any] = {}
    with opened("abundance", name, path, SPELLINGS, ["year", "abundance", "se"]) as sheet:
        for _ in sheet.rows():
            year, value = _year(sheet, rows), sheet.number("abundance", ABUNDANCE)
            rows[year] = value, (se := sheet.number("se", ABUNDANCE, needed=value is not None))
            if se is not None and not sheet.read("abundance"):
                sheet.fault("abundance", "It is blank, but has a standard error.")
    return [Abundance(year, value, se) for year, (value, se) in rows.items() if value is not None]


def read_covariates(name: str, path: Path) -> dict[str, dict[str, float]]:
    with opened("covariates", name, path, {"year": SPELLINGS["year"]}, ["year"]) as sheet:
        header, years = sheet.table.header, set[int]()
        names = [heading for i, heading in enumerate(header) if heading and i != sheet.at["year"]]
        if not 0 < len(set(names)) == len(names) <= MAX_COVARIATES or max(map(len, names)) > 60:
            raise Unreadable(
                f"Beside the year, give 1 to {MAX_COVARIATES} columns with short, different names."
            )
        sheet.at = {"year": sheet.at["year"]} | {f"={name}": header.index(name) for name in names}
        covariates: dict[str, dict[str, float]] = {name: {} for name in names}
        for _ in sheet.rows():
            years.add(year := _year(sheet, years))
            for name, values in covariates.items():
                if (value := sheet.number(f"={name}", limits.Range(-1e12, 1e12))) is not None:
                    values[str(year)] = value
    return covariates


def parse_shares(line: str) -> list[float]:
    """A comma is a decimal mark where something else parts the numbers."""
    line = line.strip(" \t;,")
    cells = re.split(r"\s*[;\t]\s*|,? +" if re.search(r"[\s;]", line) else ",", line)
    return [
        parse_number(cell.removesuffix("%").replace(",", ".")) / (100 if "%" in cell else 1)
        for cell in cells
    ]


def parse_matrix(text: str) -> list[list[float]]:
    return [parse_shares(line) for line in text.splitlines() if line.strip(" \t;,")]


def names_in(text: str, known: Any) -> list[str]:
    """Covariates' names, in any case, parted by semicolons, commas or plus signs."""
    by_key = {key(name): name for name in known}
    parts = [text] if key(text) in by_key else re.split(";" if ";" in text else "[,+]", text)
    return [by_key.get(key(part), part.strip()) for part in parts if part.strip()]
