"""The cells of .xlsx, .xls and .ods workbooks as text, a row at a time.

An error such as #REF! stays as its text, and a percentage keeps its sign, so that neither is
taken for a blank or a fraction.
"""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import repeat
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from fisheries_site.cell_text import escape
from surveys.importing.files import limits
from surveys.importing.files.table import MERGED

Rows = Iterator[tuple[int, list[str]]]
Sheets = Iterator[tuple[str, Rows]]
Merges = dict[int, dict[int, int]]  # first row → column → last row

MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
NOT_CALCULATED = "#formula not calculated"
FORMULA_WITH_NO_VALUE = re.compile(rb"</f>(<v ?/>|<v></v>|</c>)")
TABLE, OFFICE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)


def _text(value: Any, number_format: str = "") -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if not isinstance(value, int | float):
        return str(value)
    # Spreadsheets show fifteen digits, and hide the noise of their arithmetic beyond them.
    shown = f"{value:.15g}"
    is_percentage = "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
    return f"{Decimal(shown).scaleb(2):f}%" if is_percentage else shown


def _filled_down(rows: Rows, merges: Merges) -> Rows:
    running: dict[int, tuple[int, str]] = {}
    for number, cells in rows:
        running = {column: merge for column, merge in running.items() if merge[0] >= number}
        if running and any(cells):
            cells = cells + [""] * (max(running) + 1 - len(cells))
            for column, (_, text) in running.items():
                cells[column] = MERGED + text
        for column, last in merges.pop(number, {}).items():
            if column < len(cells) and cells[column]:
                running[column] = (last, cells[column])
        yield number, cells


def _xlsx(path: Path) -> Sheets:
    from openpyxl import load_workbook

    with path.open("rb") as file, path.open("rb") as again:
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        formulas = _may_lack_values(path) and load_workbook(again, read_only=True, keep_links=False)
        for index, sheet in enumerate(book.worksheets):
            rows = _xlsx_rows(sheet, formulas.worksheets[index] if formulas else None)
            yield sheet.title, _filled_down(rows, _xlsx_merges(path, sheet._worksheet_path))


def _found_in(path: Path, part: str, pattern: re.Pattern[bytes]) -> Iterator[Any]:
    """Searches the members whose names hold `part`. A match may come twice."""
    with zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if part in name):
            with archive.open(name) as member:
                block = b""
                while more := member.read(1 << 20):
                    yield from pattern.finditer(block := block[-60:] + more)


def _may_lack_values(path: Path) -> bool:
    """Scripts write formulas without their values, which would read as blanks."""
    return any(_found_in(path, "worksheets/", FORMULA_WITH_NO_VALUE))


def _xlsx_merges(path: Path, member: str) -> Merges:
    """openpyxl leaves these out when it streams a sheet."""
    from openpyxl.utils import range_boundaries

    merges: Merges = defaultdict(dict)
    for match in _found_in(path, member, MERGED_RANGE):
        column, first, _, last = range_boundaries(match[1].decode())
        merges[first][column - 1] = last
    return merges


def _xlsx_rows(sheet: Any, formulas: Any) -> Rows:
    # The size that a sheet declares is often wrong, and rows beyond it would be dropped.
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()
    twins = formulas.iter_rows() if formulas else repeat(())
    for number, (row, twin) in enumerate(zip(sheet.iter_rows(), twins, strict=False), 1):
        if number > limits.MAX_ROWS:
            raise limits.Unreadable(limits.TOO_MANY_ROWS)
        cells = [_xlsx_text(cell) for cell in row]
        for index, cell in enumerate(twin):
            if cell.data_type == "f" and row[index].value is None and row[index].data_type == "n":
                cells[index] = NOT_CALCULATED
        yield number, cells


def _xlsx_text(cell: Any) -> str:
    if isinstance(cell.value, str):
        is_literal = cell.has_style and cell.style_array.quotePrefix
        return escape(cell.value) if is_literal else cell.value
    return _text(cell.value, cell.number_format if cell.value and cell.has_style else "")


def _xls(path: Path) -> Sheets:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _text(cell.value, (style and style.format_str) or "")
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    options = {"on_demand": True, "formatting_info": True, "ragged_rows": True}
    with xlrd.open_workbook(path, logfile=io.StringIO(), **options) as book:
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            merges: Merges = defaultdict(dict)
            for above, last, column, _ in sheet.merged_cells:
                merges[above + 1][column] = last
            rows = enumerate(([*map(text, row)] for row in sheet.get_rows()), 1)
            yield sheet.name, _filled_down(rows, merges)
            book.unload_sheet(index)


def _ods(path: Path) -> Sheets:
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        events = iterparse(content, ("start", "end"))
        for event, element in events:
            if (event, element.tag) == ("start", f"{TABLE}table"):
                merges: Merges = {}
                rows = _ods_rows(events, element, merges)
                yield element.get(f"{TABLE}name", ""), _filled_down(rows, merges)


def _ods_rows(events: Iterator[tuple[str, Element]], table: Element, merges: Merges) -> Rows:
    """Adds each row's merges as it comes to them."""
    number, open_elements = 0, [table]
    for event, element in events:
        if event == "start":
            open_elements.append(element)
            continue
        if open_elements.pop() is table:
            return
        if element.tag == f"{TABLE}table-row":
            cells, spans = _ods_cells(element)
            times = int(element.get(f"{TABLE}number-rows-repeated", 1))
            if any(cells):
                merges[number + 1] = {column: number + rows for column, rows in spans.items()}
                if number + times > limits.MAX_ROWS:
                    raise limits.Unreadable(limits.TOO_MANY_ROWS)
                yield from zip(range(number + 1, number + times + 1), repeat(cells))
            number += times
            open_elements[-1].remove(element)


def _ods_cells(row: Element) -> tuple[list[str], dict[int, int]]:
    cells: list[str] = []
    blanks, spans = 0, {}
    for cell in row:
        times = min(int(cell.get(f"{TABLE}number-columns-repeated", 1)), limits.MAX_COLUMNS + 1)
        if cell.tag == f"{TABLE}table-cell" and (text := _ods_text(cell)):
            if (rows := int(cell.get(f"{TABLE}number-rows-spanned", 1))) > 1:
                spans[len(cells) + blanks] = rows
            cells, blanks = [*cells, *[""] * blanks, *[text] * times], 0
            if len(cells) > limits.MAX_COLUMNS:
                break
        else:
            blanks = min(blanks + times, limits.MAX_COLUMNS)
    return cells, spans


def _ods_text(cell: Element) -> str:
    kind = cell.get(f"{OFFICE}value-type")
    shown = "\n".join(map(_ods_words, cell.findall(f"{TEXT}p")))
    if shown.startswith(("#", "Err:")) and cell.get(f"{TABLE}formula"):
        return shown
    if kind in ("float", "currency", "percentage"):
        return _text(float(cell.get(f"{OFFICE}value", "")), "%" * (kind == "percentage"))
    if kind in ("date", "boolean"):
        return cell.get(f"{OFFICE}{kind}-value", "").removesuffix("T00:00:00")
    if cell.get(f"{TABLE}formula") and not kind and not len(cell):
        return NOT_CALCULATED
    return shown or cell.get(f"{OFFICE}string-value", "")


def _ods_words(element: Element) -> str:
    if element.tag == f"{TEXT}s":
        return " " * min(int(element.get(f"{TEXT}c", 1)), limits.MAX_CELL_CHARACTERS + 1)
    own = {f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_ods_words(child) + (child.tail or "") for child in element)


READERS: dict[str, Callable[[Path], Sheets]] = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}
