"""Recognising a file's layout from its header."""

from pathlib import Path

from surveys.importing import nfpd_counts, nfpd_sites, survey_sheet
from surveys.importing.entries import Layout
from surveys.importing.report import Place, Report
from surveys.importing.rows import Sheet
from surveys.importing.table import Table, Unreadable, open_table
from surveys.words import key

# In the order that they are read.
LAYOUTS = [nfpd_sites.LAYOUT, nfpd_counts.LAYOUT, survey_sheet.LAYOUT]
MEASUREMENT_IDS = {"lwmeasuredid", "bandedmeasuredid", "bulkmeasuredid"}


def open_sheet(name: str, path: Path, report: Report) -> tuple[Layout, Sheet]:
    table = open_table(path, lambda header: max(len(_known(kind, header)) for kind in LAYOUTS))
    if MEASUREMENT_IDS & set(map(key, table.header)):
        raise Unreadable("This is an NFPD measurements file. Only counts and sites are read.")
    layout = max(LAYOUTS, key=lambda kind: _fit(kind, table))
    columns = _columns(layout, table)
    if missing := [column for column in layout.required if column not in columns]:
        message = f"This {layout.title} has no column for: {', '.join(missing)}."
        raise Unreadable(message, table.header_row)
    ignored = [
        heading[:60]
        for index, heading in enumerate(table.header)
        if heading and index not in columns.values()
    ]
    if ignored:
        report.warn(Place(name, table.header_row), f"Columns not read: {', '.join(ignored)}.")
    if table.encoding == "cp1252":
        report.warn(Place(name), "This is not UTF-8, so it is read as Windows-1252. Check accents.")
    sheet = Sheet(name, table, columns, report)
    sheet.learn_conventions(layout.number_columns, layout.date_column)
    return layout, sheet


def _known(layout: Layout, header: list[str]) -> set[str]:
    return {column for heading in header if (column := layout.column_of(heading))}


def _fit(layout: Layout, table: Table) -> tuple[bool, int]:
    """NFPD's counts have headings that a survey sheet accepts, but no sheet has its ids."""
    known = _known(layout, table.header)
    return known.issuperset(layout.required[:2]) and "SITE_ID" in known, len(known)


def _columns(layout: Layout, table: Table) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        column = layout.column_of(heading)
        if column and columns.setdefault(column, index) != index:
            message = (
                f"Two columns are both {column}: {table.header[columns[column]]} and {heading}."
            )
            raise Unreadable(message, table.header_row)
    return columns
