"""Reading a table's cells by column, with each failure reported at its row and column."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

from surveys.checks import check_counts
from surveys.dates import numeric_parts, parse_date
from surveys.importing.report import Place, Report
from surveys.importing.table import Table, Unreadable
from surveys.numbers import decimal_mark_of, parse_number, parse_whole
from surveys.words import quoted, tidy

Value = TypeVar("Value")

BLANKS = {"", "na", "n/a", "#n/a", "null", "-", "–", "—"}


class Sheet:
    """A table whose columns have been named, with its way of writing dates and decimals."""

    def __init__(self, name: str, table: Table, columns: dict[str, int], report: Report) -> None:
        self.name, self.table, self.columns, self.report = name, table, columns, report
        self.decimal_mark: str | None = None
        self.month_first = False
        self.row_count = 0

    def heading(self, column: str) -> str:
        """A column's name as the file spells it."""
        return self.table.header[self.columns[column]] if column in self.columns else column

    def learn_conventions(self, number_columns: Collection[str], date_column: str) -> None:
        """Decide once for the whole file what 1,234 and 4/8/11 mean."""
        numbers: set[str] = set()
        dates: dict[str, int] = {}
        present = [column for column in number_columns if column in self.columns]
        for number, cells in self.table.rows():
            row = Row(self, number, cells)
            self.row_count += 1
            numbers.update(text for text in map(row.text, present) if not text.isdigit())
            dates.setdefault(row.text(date_column), number)
        marks = {decimal_mark_of(text) for text in numbers} - {None}
        if not marks and self.table.delimiter == ",":
            marks = {"."}
        self.decimal_mark = marks.pop() if len(marks) == 1 else None
        self._learn_date_order(dates, Place(self.name, None, self.heading(date_column)))

    def _learn_date_order(self, dates: dict[str, int], place: Place) -> None:
        parts = {text: pair for text in dates if (pair := numeric_parts(text))}
        day_first = next((t for t, (a, b) in parts.items() if b <= 12 < a <= 31), None)
        month_first = next((t for t, (a, b) in parts.items() if a <= 12 < b <= 31), None)
        if day_first and month_first:
            self.report.error(
                place._replace(row=dates[month_first]),
                f"The dates are in two orders: {quoted(month_first)} has the month first, and "
                f"{quoted(day_first)} in row {dates[day_first]} has the day first.",
            )
        elif month_first:
            self.month_first = True
            self.report.warn(place, f"Dates are read month first, as in {quoted(month_first)}.")
        elif not day_first and any(a != b for a, b in parts.values()):
            self.report.warn(place, "The dates could be in either order. They are read day first.")

    def _row_number_columns(self) -> set[int]:
        """Columns with no heading whose whole numbers rise all the way down, as no catch does."""
        unnamed = [index for index, name in enumerate(self.table.header) if index and not name]
        last = dict.fromkeys(unnamed if self.row_count >= 5 else [], -1)
        for _, cells in self.table.rows():
            if not last:
                break
            texts = {index: "".join(cells[index : index + 1]).strip() for index in last}
            numbers = {
                i: int(text) for i, text in texts.items() if text.isdecimal() and len(text) < 10
            }
            last = {index: number for index, number in numbers.items() if number > last[index]}
        return set(last)

    def rows(self) -> Iterator["Row"]:
        if not self.row_count:
            raise Unreadable("There are no rows below the header.")
        named = [index for index, name in enumerate(self.table.header) if name]
        numbering = self._row_number_columns()
        width = max([*named, *numbering]) + 1
        unnamed = sorted(set(range(named[0], width)) - {*named, *numbering})
        for number, cells in self.table.rows():
            row = Row(self, number, cells)
            if any(map(str.strip, cells[width:])):
                row.error("", "This row has more cells than the header. Is there a stray comma?")
                continue
            for index in unnamed:
                if index < len(cells) and cells[index].strip():
                    message = f"{quoted(cells[index])} is in a column with no heading."
                    row.error(f"number {index + 1}", message)
            if len(cells) < width:
                message = (
                    "This row is shorter than the header. The missing cells are read as blank."
                )
                self.report.warn(row.place(""), message)
            yield row


class Row:
    """Readers give None for a blank, and also for a failure, which they report."""

    __slots__ = ("cells", "failures", "number", "sheet")

    def __init__(self, sheet: Sheet, number: int, cells: list[str]) -> None:
        self.sheet, self.number, self.cells = sheet, number, cells
        self.failures = 0

    def place(self, column: str) -> Place:
        return Place(self.sheet.name, self.number, self.sheet.heading(column))

    def error(self, column: str, message: str) -> None:
        self.failures += 1
        self.sheet.report.error(self.place(column), message)

    def text(self, column: str) -> str:
        index = self.sheet.columns.get(column)
        if index is None or index >= len(self.cells):
            return ""
        text = self.cells[index]
        if not text or text.isdigit():
            return text
        text = tidy(text)
        return "" if text.lower() in BLANKS else text

    def require(self, *columns: str) -> None:
        for column in columns:
            if not self.text(column):
                self.error(column, "This cannot be blank.")

    def read(self, column: str, parse: Callable[[str], Value]) -> Value | None:
        if text := self.text(column):
            try:
                return parse(text)
            except ValueError as error:
                self.error(column, str(error))
        return None

    def real(self, column: str) -> float | None:
        return self.read(column, lambda text: parse_number(text, self.sheet.decimal_mark))

    def whole(self, column: str) -> int | None:
        return self.read(column, lambda text: parse_whole(text, self.sheet.decimal_mark))

    def identifier(self, column: str) -> int | None:
        value = self.whole(column)
        if value is not None and value < 1:
            self.error(column, "An id must be above zero.")
            return None
        return value

    def date(self, column: str) -> object:
        return self.read(column, lambda text: parse_date(text, month_first=self.sheet.month_first))

    def counts(self, columns: list[str]) -> list[int | None] | None:
        """The catches of each pass, or None if any of them is wrong."""
        before = self.failures
        counts = [self.whole(column) for column in columns]
        for finding in check_counts(counts, ""):
            self.error(columns[int(finding.field.strip("[]"))], finding.message)
        return counts if self.failures == before else None
