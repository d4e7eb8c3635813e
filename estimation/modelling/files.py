"""Reading the model's own tables: fish, abundances, covariates and a reading matrix."""

import datetime
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from estimation.dynamics.observations import Abundance, Fish
from estimation.dynamics.options import MAX_COVARIATES
from fisheries_site.findings import Finding, Refused
from surveys import limits
from surveys.ages import OLDEST_YEARS, years_of
from surveys.importing.conventions import learn_conventions
from surveys.importing.files.limits import Unreadable
from surveys.importing.files.sources import Unpacker
from surveys.importing.files.table import NoTable, Table, open_table
from surveys.importing.report import Report
from surveys.importing.rows import cleaned
from surveys.numbers import parse_number, parse_whole
from surveys.words import key, quoted

MAX_BYTES, MAX_ROWS, MOST_ERRORS = 20_000_000, 300_000, 10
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
COLUMNS = {word: column for column, words in SPELLINGS.items() for word in words.split()}
ABUNDANCE = limits.Range(0, 1e12)


class Sheet:
    """One table. Faults are collected, and refuse the file together when its rows end."""

    def __init__(self, field: str, name: str, table: Table) -> None:
        self.field, self.name, self.table, self.faults = field, name, table, list[str]()
        self.columns = _meanings(table.header)
        width = range(len(table.header))
        reals = [i for i in width if self.columns[i] not in ("year", "scale_age", "number")]
        conventions = learn_conventions(table, reals, [], None, Report())
        self.mark, self.numbering = conventions.decimal_mark, conventions.numbering
        if conventions.row_count > MAX_ROWS:
            raise Unreadable(f"A table can have at most {MAX_ROWS:,} rows.")
        if not conventions.row_count:
            raise Unreadable("There are no rows below the header.")
        if twice := [c for c in SPELLINGS if self.columns.count(c) > 1]:
            raise Unreadable(f"Two columns could be {twice[0]}. Remove or rename one.")
        self.at = {column: index for index, column in enumerate(self.columns) if column}

    def rows(self) -> Iterator[int]:
        width, species = len(self.columns), set()
        for row, cells in self.table.rows():
            self.row = row
            self.cells = [*map(cleaned, cells), *[""] * (width - len(cells))]
            if any(self.cells[width:]):
                self.fault("", "It has more cells than the header. Is a comma out of place?")
            elif any(text for i, text in enumerate(self.cells) if i not in self.numbering):
                species |= {self.read("species", key) or ""}
                yield self.row
            if len(self.faults) >= MOST_ERRORS:
                break
        if len(species - {""}) > 1:
            self.faults.append(f"{self.name}: It has more than one species, and a fit is for one.")
        if self.faults:
            raise Refused(*(Finding("unreadable", self.field, text) for text in self.faults))

    def fault(self, column: str, message: str) -> None:
        where = f", column {self.table.header[self.at[column]]}" if column in self.at else ""
        self.faults.append(f"{self.name}, row {self.row}{where}: {message}")

    def read(self, column: str, parse: Callable[[str], Any], *, needed: bool = False) -> Any:
        text = self.cells[self.at[column]] if column in self.at else ""
        try:
            if needed and not text:
                raise ValueError("It is blank.")
            return parse(text) if text else None
        except ValueError as error:
            self.fault(column, str(error))
            return None

    def number(self, column: str, span: limits.Range, *, needed: bool = False) -> float | None:
        return self.read(column, partial(_number, span, self.mark), needed=needed)

    def year(self, seen: Any = ()) -> int:
        year = self.read("year", parse_year, needed=True)
        if year and year in seen:
            self.fault("year", f"{year} has a row already. Give one for each year.")
        return year


def _meanings(header: list[str]) -> list[str]:
    return [COLUMNS.get(key(heading), "") for heading in header]


@lru_cache(maxsize=4096)
def _number(span: limits.Range, mark: str | None, text: str) -> float:
    if (value := parse_number(text, mark)) not in span:
        raise ValueError(f"It must be {span}, not {text}.")
    return value


def parse_year(text: str) -> int:
    digits = re.sub(r"[.,]0+$|(?<=^[12])[,. '](?=[0-9]{3}$)", "", text)
    first, last = limits.EARLIEST_DATE.year, datetime.date.today().year + 1
    if not (re.fullmatch("[0-9]{4}", digits) and first <= int(digits) <= last):
        raise ValueError(f"{quoted(text)} is not a year from {first} to {last}.")
    return int(digits)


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


@contextmanager
def _opened(field: str, name: str, path: Path, needed: list[str]) -> Iterator[Sheet]:
    """Of a workbook or a zip, the one table that has the columns."""

    def lacking(table: Table) -> list[str]:
        present = [column.replace("_cm", "_mm") for column in _meanings(table.header)]
        return [column for column in needed if column not in present]

    with tempfile.TemporaryDirectory(prefix="fisheries-") as folder:
        try:
            if path.is_file() and path.stat().st_size > MAX_BYTES:
                raise Unreadable(f"A file can hold at most {MAX_BYTES // 10**6} MB.")
            unpacker, tables = Unpacker(Path(folder), lambda name: None), []
            unpacker.bytes_left = 10 * MAX_BYTES
            for source in unpacker.sources(name, path):
                try:
                    tables.append(open_table(source, _known_columns))
                except NoTable:
                    continue
            suited = [table for table in tables if not lacking(table)]
            if len(suited) > 1:
                raise Unreadable(
                    "More than one sheet has these columns. Save the one wanted alone."
                )
            if not suited:
                absent = min(map(lacking, tables), key=len, default=needed)
                raise Unreadable(
                    f"It has no column {', '.join(absent)}. It needs a header with: "
                    f"{', '.join(needed)}."
                )
            yield Sheet(field, name, suited[0])
        except Unreadable as error:
            where = f"{name}, row {error.row}" if error.row else name
            raise Refused(Finding("unreadable", field, f"{where}: {error}")) from error


def _known_columns(header: list[str]) -> int:
    """A year with any other heading is enough, since covariates have names of their own."""
    meanings = _meanings(header)
    return sum(map(bool, meanings)) + ("year" in meanings and sum(map(bool, header)) > 1)


def read_fish(name: str, path: Path) -> list[Fish]:
    fish, span = [], limits.FISH["length_mm"]
    with _opened("fish", name, path, ["year", "length_mm", "scale_age"]) as sheet:
        for row in sheet.rows():
            length_mm, to_mm = sheet.number("length_mm", span), sheet.number("length_to_mm", span)
            if length_cm := sheet.number("length_cm", limits.Range(span.low / 10, span.high / 10)):
                length_mm = length_mm or round(10 * length_cm, 6)
            if to_mm and not (length_mm and to_mm >= length_mm):
                sheet.fault("length_to_mm", "A band needs a first length, no more than its last.")
            number = sheet.read("number", partial(parse_whole, decimal_mark=sheet.mark))
            if number is not None and number not in limits.COUNT:
                sheet.fault("number", f"It must be {limits.COUNT}.")
            age, year = sheet.read("scale_age", _age), sheet.year()
            age_class = "" if length_mm else sheet.read("age_class", _age_class) or ""
            if number != 0:
                fish.append(Fish(year, length_mm, age, number or 1, to_mm, age_class, row))
    return fish


def read_abundance(name: str, path: Path) -> list[Abundance]:
    rows: dict[int, Any] = {}
    with _opened("abundance", name, path, ["year", "abundance", "se"]) as sheet:
        for _ in sheet.rows():
            year, value = sheet.year(rows), sheet.number("abundance", ABUNDANCE)
            rows[year] = value, sheet.number("se", ABUNDANCE, needed=value is not None)
    return [Abundance(year, value, se) for year, (value, se) in rows.items() if value is not None]


def read_covariates(name: str, path: Path) -> dict[str, dict[str, float]]:
    with _opened("covariates", name, path, ["year"]) as sheet:
        header, years = sheet.table.header, set[int]()
        names = [heading for i, heading in enumerate(header) if heading and i != sheet.at["year"]]
        if not 0 < len(set(names)) == len(names) <= MAX_COVARIATES or max(map(len, names)) > 60:
            raise Unreadable(
                f"Beside the year, give 1 to {MAX_COVARIATES} columns with short, different names."
            )
        sheet.at = {"year": sheet.at["year"]} | {f"={name}": header.index(name) for name in names}
        covariates: dict[str, dict[str, float]] = {name: {} for name in names}
        for _ in sheet.rows():
            years.add(year := sheet.year(years))
            for name, values in covariates.items():
                if (value := sheet.number(f"={name}", limits.Range(-1e12, 1e12))) is not None:
                    values[str(year)] = value
    return covariates


@contextmanager
def as_file(chunks: Any) -> Iterator[Path]:
    """For an upload or a paste."""
    with tempfile.NamedTemporaryFile(prefix="fisheries-") as file:
        file.writelines(chunks)
        file.flush()
        yield Path(file.name)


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
