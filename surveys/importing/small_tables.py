"""Reading one small table that is not a survey, from any kind of file or from a paste."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from fisheries_site.findings import Finding, Refused
from surveys.importing.conventions import learn_conventions
from surveys.importing.files.limits import Unreadable
from surveys.importing.files.sources import Unpacker
from surveys.importing.files.table import NoTable, Table, open_table
from surveys.importing.report import Report
from surveys.importing.rows import cleaned
from surveys.limits import Range
from surveys.numbers import parse_number
from surveys.words import key

MAX_BYTES, MAX_ROWS, MOST_ERRORS = 20_000_000, 300_000, 10
NOT_MEASURES = ("year", "scale_age", "number", "section", "stratum", "site")

Spellings = dict[str, str]  # each column's headings, as `key` spells them, with spaces between


class Sheet:
    """Faults are collected, and refuse the file together when its rows end."""

    def __init__(self, field: str, name: str, table: Table, columns: list[str]) -> None:
        self.field, self.name, self.table, self.faults = field, name, table, list[str]()
        self.at = {column: index for index, column in enumerate(columns) if column}
        measures = [index for index, column in enumerate(columns) if column not in NOT_MEASURES]
        conventions = learn_conventions(table, measures, [], None, Report())
        self.mark, self.numbering = conventions.decimal_mark, conventions.numbering
        if conventions.row_count > MAX_ROWS:
            raise Unreadable(f"A table can have at most {MAX_ROWS:,} rows.")
        if not conventions.row_count:
            raise Unreadable("There are no rows below the header.")
        if twice := [column for column in self.at if columns.count(column) > 1]:
            raise Unreadable(f"Two columns could be {twice[0]}. Remove or rename one.")

    def rows(self) -> Iterator[int]:
        width, species = len(self.table.header), set()
        for row, cells in self.table.rows():
            self.row, self.cells = row, [*map(cleaned, cells), *[""] * (width - len(cells))]
            if any(self.cells[width:]):
                self.fault("", "It has more cells than the header. Is a comma out of place?")
            elif any(text for i, text in enumerate(self.cells) if i not in self.numbering):
                species.add(self.read("species", key))
                yield row
            if len(self.faults) >= MOST_ERRORS:
                break
        if len(species - {None}) > 1:
            self.faults.append(f"{self.name}: It has more than one species. Give only one.")
        if self.faults:
            raise Refused(*(Finding("unreadable", self.field, text) for text in self.faults))

    def fault(self, column: str, message: str) -> None:
        where = f", column {self.table.header[self.at[column]]}" if column in self.at else ""
        self.faults.append(f"{self.name}, row {self.row}{where}: {message}")

    def read(self, column: str, parse: Callable[[str], Any] = str, *, needed: bool = False) -> Any:
        text = self.cells[self.at[column]] if column in self.at else ""
        try:
            if needed and not text:
                raise ValueError("It is blank.")
            return parse(text) if text else None
        except ValueError as error:
            self.fault(column, str(error))
            return None

    def number(self, column: str, span: Range, *, needed: bool = False) -> float | None:
        return self.read(column, partial(_number, span, self.mark), needed=needed)


@lru_cache(maxsize=4096)
def _number(span: Range, mark: str | None, text: str) -> float:
    if (value := parse_number(text, mark)) not in span:
        raise ValueError(f"It must be {span}, not {text}.")
    return value


@contextmanager
def opened(
    field: str, name: str, path: Path, spellings: Spellings, needed: list[str]
) -> Iterator[Sheet]:
    """Of a workbook or a zip, the one table that has the `needed` columns."""
    known = {word: column for column, words in spellings.items() for word in words.split()}

    def meanings(header: list[str]) -> list[str]:
        return [known.get(key(heading), "") for heading in header]

    def score(header: list[str]) -> int:
        """One needed column beside any other is enough, since some have names of their own."""
        columns = meanings(header)
        return sum(map(bool, columns)) + (needed[0] in columns and sum(map(bool, header)) > 1)

    def lacking(table: Table) -> list[str]:
        present = [column.replace("_cm", "_mm") for column in meanings(table.header)]
        return [column for column in needed if column not in present]

    with tempfile.TemporaryDirectory(prefix="fisheries-") as folder:
        try:
            if path.is_file() and path.stat().st_size > MAX_BYTES:
                raise Unreadable(f"A file can hold at most {MAX_BYTES // 10**6} MB.")
            unpacker, tables = Unpacker(Path(folder), lambda name: None), []
            unpacker.bytes_left = 10 * MAX_BYTES
            for source in unpacker.sources(name, path):
                with suppress(NoTable):
                    tables.append(open_table(source, score))
            suited = [table for table in tables if not lacking(table)]
            if len(suited) > 1:
                raise Unreadable("More than one sheet has these columns. Save one of them alone.")
            if not suited:
                absent = ", ".join(sorted([*map(lacking, tables), needed], key=len)[0])
                raise Unreadable(
                    f"It has no column {absent}. It needs a header of two or more columns, with: "
                    f"{', '.join(needed)}."
                )
            yield Sheet(field, name, suited[0], meanings(suited[0].header))
        except Unreadable as error:
            where = f"{name}, row {error.row}" if error.row else name
            raise Refused(Finding("unreadable", field, f"{where}: {error}")) from error


@contextmanager
def as_file(chunks: Iterable[bytes]) -> Iterator[Path]:
    """For an upload or a paste."""
    with tempfile.NamedTemporaryFile(prefix="fisheries-") as file:
        file.writelines(chunks)
        file.flush()
        yield Path(file.name)
