"""Deciding, once for a table, what 1,234 and 4/8/11 mean, and which columns only number rows."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache

from surveys.dates import is_day_number, numeric_parts, parse_date
from surveys.importing.files.table import Table
from surveys.importing.report import Place, Report
from surveys.numbers import AMBIGUOUS, decimal_mark_of
from surveys.words import quoted


@dataclass
class Conventions:
    row_count: int = 0
    decimal_mark: str | None = None
    month_first: bool = False
    numbering: set[int] = field(default_factory=set)


def learn_conventions(
    table: Table, reals: Collection[int], wholes: Collection[int], date: int | None, report: Report
) -> Conventions:
    """The columns are given by their positions."""
    found, marks, implied_marks = Conventions(), set(), set()
    dates: dict[str, tuple[int, str]] = {}  # the first of each kind
    last = {index: -1 for index, name in enumerate(table.header) if not name}
    width = len(table.header)
    for number, cells in table.rows():
        found.row_count += 1
        cells += [""] * (width - len(cells))
        for index in reals:
            if (text := cells[index]) and not text.isdigit():
                marks.add(_mark_of(text))
        for index in wholes:
            if (text := cells[index]) and not text.isdigit():
                implied_marks.add(_mark_beside_whole(text))
        if date is not None:
            dates.setdefault(_kind_of_date(cells[date]), (number, cells[date].strip()))
        if last:
            last = _still_rising(last, cells)

    # A catch can rise too, so more rows are needed where a pass could have lost its heading.
    named = [index for index, name in enumerate(table.header) if name]
    found.numbering = {i for i in last if i < named[0] or found.row_count >= 5}
    found.decimal_mark = _decimal_mark(table, marks - {None}, implied_marks - {None})
    if date is not None:
        place = Place(table.source.name, None, table.header[date])
        found.month_first = _is_month_first(dates, place, report)
    return found


def _still_rising(last: dict[int, int], cells: list[str]) -> dict[int, int]:
    texts = {index: cells[index].strip() for index in last}
    numbers = {i: int(text) for i, text in texts.items() if text.isdecimal() and len(text) < 10}
    return {index: number for index, number in numbers.items() if number > last[index]}


@lru_cache(maxsize=4096)
def _mark_of(text: str) -> str | None:
    return decimal_mark_of(" ".join(text.rstrip("%").split()))


@lru_cache(maxsize=4096)
def _mark_beside_whole(text: str) -> str | None:
    """A count of 1,234 is over a thousand, so its comma is not the decimal mark."""
    text = text.strip()
    if AMBIGUOUS.fullmatch(text) and not text.endswith("000"):
        return "." if "," in text else ","
    return decimal_mark_of(text)


def _decimal_mark(table: Table, marks: set[str | None], implied: set[str | None]) -> str | None:
    if table.source.workbook:
        # Its true numbers have points, whatever was typed into its text cells.
        return None if "," in marks else "."
    if not marks and table.delimiter == ",":
        return "."
    marks = marks or implied
    return marks.pop() if len(marks) == 1 else None


@lru_cache(maxsize=4096)
def _kind_of_date(text: str) -> str:
    if is_day_number(text.strip()):
        return "day number"
    if parts := numeric_parts(text):
        first, second = parts
        if min(parts) <= 12 < max(parts) <= 31:
            return "day first" if first > 12 else "month first"
        return "either order" if first != second else ""
    try:
        date = parse_date(text)
    except ValueError:
        return ""
    return "late in month" if date.day > 12 else "swappable" * (date.day != date.month)


def _is_month_first(dates: dict[str, tuple[int, str]], place: Place, report: Report) -> bool:
    if "day number" in dates:
        text = dates["day number"][1]
        date = parse_date(text, day_numbers=True)
        message = f"Dates are read as Excel’s day numbers: {quoted(text)} is {date:%-d %b %Y}."
        report.warn(place, message)
    if "day first" in dates and "month first" in dates:
        (day_row, day_first), (row, month_first) = dates["day first"], dates["month first"]
        report.block(
            place._replace(row=row),
            f"The dates are in two orders: {quoted(month_first)} has the month first, and "
            f"{quoted(day_first)} in row {day_row} has the day first. Write them all one way.",
        )
        return False
    if "month first" in dates:
        report.warn(
            place, f"Dates are read month first: {quoted(dates['month first'][1])} shows it."
        )
    elif "either order" in dates and "day first" not in dates:
        report.warn(place, "The dates could be in either order. They are read day first.")
    if {*dates} - {""} in ({"swappable", "day first"}, {"swappable", "month first"}):
        row, text = dates["swappable"]
        message = (
            "Some dates may have had their day and month swapped. Only those after the 12th are "
            "still as typed, as happens in a spreadsheet set to another country."
        )
        report.warn(place._replace(row=row), message, text)
    return "month first" in dates
