"""A table as an .xlsx workbook, a row at a time.

The libraries for this give nothing until the last row is written, which for the national database
is longer than a browser waits.
"""

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice
from xml.sax.saxutils import escape as as_xml

from fisheries_site.cell_text import escape
from fisheries_site.downloads import Rows, csv_bytes, in_chunks, plain, zip_bytes

ROWS_PER_SHEET = 1_000_000
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN, LINKS = f"{SCHEMAS}/spreadsheetml/2006/main", f"{SCHEMAS}/officeDocument/2006/relationships"
START = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Before this, Excel's count of days is out by one.
EPOCH, FIRST_TRUE_DATE = datetime.date(1899, 12, 30), datetime.date(1900, 3, 1)
LETTERS = [a + b for a in ["", *map(chr, range(65, 91))] for b in map(chr, range(65, 91))]
HEADING, DATE, LITERAL = 1, 2, 3  # positions in the styles
STYLES = f"""<styleSheet xmlns="{MAIN}">
<numFmts count="1"><numFmt numFmtId="164" formatCode="d mmm yyyy"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="4"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def table_bytes(rows: Rows, name: str, suffix: str) -> Iterator[bytes]:
    return xlsx_bytes(rows, name) if suffix == "xlsx" else csv_bytes(rows)


def xlsx_bytes(rows: Rows, title: str) -> Iterator[bytes]:
    """The first row is the header. It is repeated on each sheet that a long table needs."""
    return zip_bytes(
        (name, in_chunks(chain([START], texts))) for name, texts in _parts(rows, title)
    )


def _parts(rows: Rows, title: str) -> Iterator[tuple[str, Iterator[str] | list[str]]]:
    rest = iter(rows)
    header, first = next(rest), list(islice(rest, 1))
    for last in count(1):
        body = chain(first, islice(rest, ROWS_PER_SHEET - 1))
        yield f"xl/worksheets/sheet{last}.xml", _sheet(header, body)
        if not (first := list(islice(rest, 1))):
            break
    numbers = range(1, last + 1)
    sheets = "".join(
        f'<sheet name="{title}{f" {n}" * (n > 1)}" sheetId="{n}" r:id="rId{n}"/>' for n in numbers
    )
    book = f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>{sheets}</sheets></workbook>'
    inner = [("worksheet", f"worksheets/sheet{n}.xml") for n in numbers] + [
        ("styles", "styles.xml")
    ]
    yield "xl/workbook.xml", [book]
    yield "xl/styles.xml", [STYLES]
    yield "xl/_rels/workbook.xml.rels", _links(inner)
    yield "_rels/.rels", _links([("officeDocument", "xl/workbook.xml")])
    yield "[Content_Types].xml", _types([("sheet.main", "workbook.xml"), *inner])


def _links(targets: list[tuple[str, str]]) -> Iterator[str]:
    yield f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">'
    for number, (kind, target) in enumerate(targets, 1):
        yield f'<Relationship Id="rId{number}" Type="{LINKS}/{kind}" Target="{target}"/>'
    yield "</Relationships>"


def _types(parts: list[tuple[str, str]]) -> Iterator[str]:
    vendor = "application/vnd.openxmlformats"
    yield f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
    yield f'<Default Extension="rels" ContentType="{vendor}-package.relationships+xml"/>'
    yield '<Default Extension="xml" ContentType="application/xml"/>'
    for kind, part in parts:
        content_type = f"{vendor}-officedocument.spreadsheetml.{kind}+xml"
        yield f'<Override PartName="/xl/{part}" ContentType="{content_type}"/>'
    yield "</Types>"


def _sheet(header: Sequence[object], rows: Rows) -> Iterator[str]:
    yield (
        f'<worksheet xmlns="{MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        "</sheetView></sheetViews><cols>"
    )
    for n, heading in enumerate(header, 1):
        width = max(len(str(heading)) + 3, 24 if heading in ("site", "river", "species") else 13)
        yield f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    for number, row in enumerate(chain([header], rows), 1):
        cells = (
            _cell(f"{letter}{number}", plain(value), HEADING if number == 1 else 0)
            for letter, value in zip(LETTERS, row, strict=False)
            if value is not None and value != ""
        )
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def _cell(place: str, value: object, style: int) -> str:
    if isinstance(value, int | float) and math.isfinite(value):
        return f'<c r="{place}"><v>{value!r}</v></c>'
    if isinstance(value, datetime.date) and value >= FIRST_TRUE_DATE:
        return f'<c r="{place}" s="{DATE}"><v>{(value - EPOCH).days}</v></c>'
    # A string cell is never run. The style keeps it so when someone edits the cell.
    text = NOT_XML.sub("\ufffd", str(value))
    style = LITERAL if escape(text) != text else style
    content = '<t xml:space="preserve">' + as_xml(text, {"\r": "&#13;"}) + "</t>"
    return f'<c r="{place}" s="{style}" t="inlineStr"><is>{content}</is></c>'
