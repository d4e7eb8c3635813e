"""Reading a table's cells by column, with each failure reported at its row and column."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import TypeVar

from fisheries_site.cell_text import BLANKS, is_no_value, unescape
from fisheries_site.findings import Finding
from surveys.checks import check_counts
from surveys.checks.surveys import check_date
from surveys.dates import parse_date
from surveys.importing.conventions import Conventions
from surveys.importing.files.table import Table
from surveys.importing.report import Place, Report
from surveys.numbers import parse_number, parse_whole
from surveys.words import tidy

Value = TypeVar("Value")


class Sheet:
    """A table whose columns have been named. Its rows hold only those, then any fixed values."""

    def __init__(
        self,
        table: Table,
        positions: Mapping[str, int],
        factors: Mapping[str, Decimal],
        fixed: Mapping[str, str],
        report: Report,
    ) -> None:
        self.name, self.table, self.report = table.source.name, table, report
        self.positions, self.factors, self.fixed = positions, factors, fixed
        self.columns = {column: index for index, column in enumerate([*positions, *fixed])}
        self.conventions = Conventions()

    def heading(self, column: str) -> str:
        """A column's name as the file spells it."""
        return self.table.header[self.positions[column]] if column in self.positions else column

    def picker(self, columns: Iterable[str]) -> Callable[["Row"], tuple[str, ...]]:
        """Rows repeat their site and survey, which need reading only when these cells change."""
        indexes = [self.columns[column] for column in columns if column in self.columns]
        if len(indexes) < 2:
            return lambda row: tuple(row.cells[index] for index in indexes)
        pick = itemgetter(*indexes)
        return lambda row: pick(row.cells)


@lru_cache(maxsize=4096)
def cleaned(text: str) -> str:
    text = tidy(text)
    return "" if text.lower() in BLANKS else unescape(text)


@lru_cache(maxsize=4096)
def _date(text: str, month_first: bool) -> datetime.date:
    return parse_date(text, month_first=month_first, day_numbers=True)


@lru_cache(maxsize=4096)
def _faults_in(*counts: int | None) -> list[Finding]:
    return list(check_counts(counts, ""))


class Row:
    """Readers give None for a blank, and also for a failure, which they report."""

    __slots__ = ("cells", "failures", "is_aligned", "is_sound", "number", "sheet")

    def __init__(self, sheet: Sheet, number: int, cells: Sequence[str]) -> None:
        self.sheet, self.number, self.cells = sheet, number, cells
        self.failures, self.is_sound, self.is_aligned = 0, True, True

    def place(self, column: str) -> Place:
        return tuple.__new__(Place, (self.sheet.name, self.number, self.sheet.heading(column)))

    def error(self, column: str, message: str, code: str = "") -> None:
        self.failures += 1
        if self.is_aligned:  # or else every cell after the stray comma would be wrong too
            self.sheet.report.error(self.place(column), message, self.raw(column), code)

    def warn(self, column: str, message: str, code: str = "") -> None:
        self.sheet.report.warn(self.place(column), message, self.raw(column), code)

    def raw(self, column: str) -> str:
        index = self.sheet.columns.get(column)
        return "" if index is None else self.cells[index].strip()

    def under(self, heading: str) -> str:
        column = next((c for c in self.sheet.columns if self.sheet.heading(c) == heading), "")
        return self.raw(column)

    def text(self, column: str) -> str:
        index = self.sheet.columns.get(column)
        if index is None:
            return ""
        text = self.cells[index]
        return text if not text or text.isdigit() else cleaned(text)

    def prose(self, column: str) -> str:
        """With its own spacing and line breaks."""
        return unescape(self.raw(column)) if self.text(column) else ""

    def require(self, *columns: str) -> None:
        for column in columns:
            if not self.text(column):
                self.error(column, "This cannot be blank. Fill it in on every row.")

    def read(self, column: str, parse: Callable[[str], Value]) -> Value | None:
        if (text := self.text(column)) and text.lower() not in BLANKS:
            try:
                return parse(text)
            except ValueError as error:
                self.error(column, str(error))
        return None

    def real(self, column: str) -> float | None:
        """In our unit."""
        if column not in self.sheet.columns:
            return None
        mark, sign = self.sheet.conventions.decimal_mark, "%" * column.endswith("_percent")
        value = self.read(column, lambda text: parse_number(text.removesuffix(sign).strip(), mark))
        if value and column in self.sheet.factors:
            # In decimals, so that 0.29 m is 29 cm exactly.
            return float(Decimal(repr(value)) * self.sheet.factors[column])
        return value

    def whole(self, column: str) -> int | None:
        text = self.text(column)
        if not text or (len(text) < 16 and text.isascii() and text.isdigit()):
            return int(text) if text else None
        return self.read(
            column, lambda text: parse_whole(text, self.sheet.conventions.decimal_mark)
        )

    def rounded(self, column: str) -> int | None:
        """For a measure that is stored in whole units."""
        if column not in self.sheet.factors and self.text(column).isdecimal():
            return self.whole(column)
        value = self.real(column)
        return None if value is None else int(max(-1e15, min(value, 1e15)) + 0.5)

    def identifier(self, column: str) -> int | None:
        value = self.whole(column)
        if value is not None and value < 1:
            self.error(column, "An id must be above zero.")
            return None
        return value

    def date(self, column: str) -> datetime.date | None:
        """An impossible date is a slip, and says nothing of which survey the row is about."""
        date = self.read(column, lambda text: _date(text, self.sheet.conventions.month_first))
        for finding in check_date(date) if date else ():
            self.error(column, finding.message, finding.code)
            return None
        return date

    def lacks(self, *columns: str) -> bool:
        """Whether any holds a spreadsheet's error or a ditto mark, which has been reported."""
        return any(is_no_value(self.raw(column)) for column in columns)

    def counts(self, columns: list[str]) -> list[int | None] | None:
        """The catches of each pass, or None if any of them is wrong."""
        before = self.failures
        counts = [self.whole(column) for column in columns]
        for finding in _faults_in(*counts):
            self.error(columns[int(finding.field.strip("[]"))], finding.message, finding.code)
        return counts if self.failures == before else None
