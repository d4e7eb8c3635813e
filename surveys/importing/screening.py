"""Telling a table's rows of data from its totals, its other headers and its broken rows."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from operator import itemgetter

from fisheries_site.cell_text import DITTOS, is_no_value
from surveys.importing.files.limits import Unreadable
from surveys.importing.files.table import Merged, is_header
from surveys.importing.headings import meaning_of, unnumbered
from surveys.importing.layouts.base import Layout
from surveys.importing.report import Place
from surveys.importing.rows import Row, Sheet
from surveys.words import key, quoted

TOTAL = re.compile(r"(?i)((grand|sub)[- ]?)?totals?:?|all (species|sites|passes|runs)")
LIKELY_TOTAL = re.compile(r"(?i)sum|.* (sub)?totals?:?|(sub)?totals?:? (\(|all|for |of ).*")
PERHAPS_TOTAL = re.compile(r"(?i)(sub)?totals?:? .*")
FIGURES = re.compile(r"[0-9.+]+")
SURE, LIKELY, PERHAPS = 3, 2, 1
# Repeating one of these down a merged cell would multiply the fish.
AMOUNTS = set(
    "pass_ count species_count_ weight_g length_mm mortalities newly_marked newly_marked_ "
    "recaptured recaptured_".split()
)
NOTES = ("notes", "fish_notes", "survey_notes")


def screened_rows(layout: Layout) -> Iterator[Row]:
    sheet = layout.sheet
    header, positions, fixed = sheet.table.header, sheet.positions, [*sheet.fixed.values()]
    named = [index for index, name in enumerate(header) if name or index in positions.values()]
    width = max([*named, *sheet.conventions.numbering]) + 1
    unnamed = sorted(set(range(named[0], width)) - {*named, *sheet.conventions.numbering})
    labels = [positions[column] for column in layout.labels if column in positions]
    watched = [*range(named[0] + (named[0] not in positions.values())), *labels]
    is_heading = lru_cache(4096)(
        lambda text: key(text) in layout.headings or bool(meaning_of(text))
    )
    # In NFPD's text files, a full row of nothing but figures can have none of the faults below.
    can_skim = (
        layout.is_read_apart
        and len(positions) > 1
        and not (unnamed or fixed or sheet.table.source.workbook)
    )
    notes = [column for column in NOTES if column in sheet.columns]
    pick, is_figures = itemgetter(*positions.values()), FIGURES.fullmatch
    for number, cells in sheet.table.rows():
        if can_skim and len(cells) == width and is_figures("".join(cells)):
            yield Row(sheet, number, pick(cells))
            continue
        place, is_short = Place(sheet.name, number), len(cells) < width
        cells += [""] * (width - len(cells))
        strength, label = max([(_total(cells[i]), cells[i]) for i in watched], default=(0, ""))
        if strength == SURE or (strength and not all(cells[i].strip() for i in labels[:3])):
            message = "This is a row of totals, so it is not read."
            sheet.report.warn(place, message, label.strip(), "row_of_totals")
            continue
        words = (cells[i] for i in labels if not (can_skim and cells[i].isdigit()))
        may_be_header = any(map(is_heading, words)) or not cells[named[0]]
        if may_be_header and _is_own_header(cells, header, is_heading, number):
            continue
        row = Row(sheet, number, [str(cells[index]) for index in positions.values()] + fixed)
        _check_shape(row, cells, width, unnamed)
        if row.is_aligned:
            _check_cells(row, cells)
        if strength == LIKELY or any(_total(row.raw(column)) == SURE for column in notes):
            message = "This looks like a row of totals. Delete it, or reword it if it is a catch."
            _fault(row, place, message, label if strength else "Total")
        if is_short and not sheet.table.source.workbook:
            message = "This row is shorter than the header. Its last cells are read as blank."
            sheet.report.warn(place, message)
        yield row


@lru_cache(maxsize=4096)
def _total(text: str) -> int:
    if text.isdigit():
        return 0
    forms = ((SURE, TOTAL), (LIKELY, LIKELY_TOTAL), (PERHAPS, PERHAPS_TOTAL))
    return next((strength for strength, form in forms if form.fullmatch(text.strip())), 0)


def _is_own_header(
    cells: list[str], header: list[str], is_heading: Callable[[str], bool], number: int
) -> bool:
    """Refuses another table's header, whose rows would be read under the wrong headings."""
    if not is_header(sum(map(is_heading, cells)), cells):
        return False
    if ",".join(map(key, cells)).rstrip(",") != ",".join(map(key, header)).rstrip(","):
        message = "A second header starts here. Give each table its own sheet, with one header row."
        raise Unreadable(message, number)
    return True


def _fault(row: Row, place: Place, message: str, value: str, code: str = "") -> None:
    row.is_sound = False
    row.sheet.report.error(place, message, value.strip(), code)


def _check_shape(row: Row, cells: list[str], width: int, unnamed: list[int]) -> None:
    place = Place(row.sheet.name, row.number)
    if len(cells) > width and (extra := "".join(cells[width:]).strip()):
        row.is_aligned = bool(row.sheet.table.source.workbook)
        advice = "Give it a heading." if row.is_aligned else "Is there a stray comma?"
        _fault(row, place, f"This row has more cells than the header. {advice}", extra)
    for index in unnamed if row.is_sound else ():
        if text := cells[index].strip():
            message = f"{quoted(text)} is in a column with no heading. Name it or clear it."
            _fault(row, place._replace(column=f"number {index + 1}"), message, text)


@lru_cache(maxsize=4096)
def _is_no_value(text: str) -> bool:
    return is_no_value(text.strip())


def _check_cells(row: Row, cells: list[str]) -> None:
    sheet: Sheet = row.sheet
    if not sheet.table.source.workbook and not any(map(_is_no_value, row.cells)):
        return
    for column, index in sheet.positions.items():
        text, name = cells[index].strip(), unnumbered(column) + "_" * (column != unnumbered(column))
        if isinstance(cells[index], Merged) and name in AMOUNTS:
            message = "This cell is merged with the one above. Give each row its own number."
            _fault(row, row.place(column), message, text)
        elif _is_no_value(text) and text.lower() not in DITTOS:
            message = f"{quoted(text)} is a spreadsheet’s error. Correct the cell or clear it."
            _fault(row, row.place(column), message, text, "error_in_a_cell")
        elif _is_no_value(text) and "notes" not in column:
            _fault(row, row.place(column), "Ditto marks are not read. Write the value out.", text)
