"""Workbooks and zips, written by libraries that the readers share no code with."""

import datetime
import io
import zipfile
from dataclasses import dataclass

import openpyxl
import xlwt
from odf import opendocument, table, text


@dataclass
class Tall:
    """A cell that is merged with the one below."""

    value: object


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([getattr(value, "value", value) for value in row])
        for r, row in enumerate(rows, 1):
            for c in (c for c, value in enumerate(row, 1) if isinstance(value, Tall)):
                sheet.merge_cells(start_row=r, end_row=r + 1, start_column=c, end_column=c)
    change(book)
    book.save(output := io.BytesIO())
    return output.getvalue()


def xls(sheets):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#REF!":
                    sheet.row(r).set_cell_error(c, value)
                elif isinstance(value, Tall):
                    style = [day] * isinstance(value.value, datetime.date)
                    sheet.write_merge(r, r + 1, c, c, value.value, *style)
                elif value is not None:
                    sheet.write(r, c, value, *[day] * isinstance(value, datetime.date))
    book.save(output := io.BytesIO())
    return output.getvalue()


def _ods_cell(value):
    if isinstance(value, Tall):
        (cell := _ods_cell(value.value)).setAttribute("numberrowsspanned", 2)
        return cell
    if isinstance(value, datetime.date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, int | float):
        return table.TableCell(valuetype="float", value=value)
    if value == "#REF!":  # as LibreOffice writes an error
        cell = table.TableCell(valuetype="string", stringvalue="", formula="of:=#REF!")
    else:
        cell = table.TableCell(**{"valuetype": "string"} if value else {})
    cell.addElement(text.P(text=value or ""))
    return cell


def ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for values in rows:
            sheet.addElement(row := table.TableRow())
            for value in values:
                row.addElement(_ods_cell(value))
            row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
        sheet.addElement(table.TableRow(numberrowsrepeated=1_048_000))
    book.write(output := io.BytesIO())
    return output.getvalue()


def zipped(members):
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
