"""Delimited text, however it was saved, as a header and numbered rows."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from django.conf import settings

DELIMITERS = ",\t;|"
HEADER_SEARCH_ROWS = 30
MAX_COLUMNS = 500
MAX_ROWS = 1_000_000
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A Latin letter or a typographic mark in UTF-8, which is all but unknown in Windows-1252 text.
UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip file",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
}


class Unreadable(Exception):
    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Table:
    path: Path
    encoding: str
    delimiter: str
    header_row: int
    header: list[str]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows below the header that hold anything, read afresh at each call."""
        for number, cells in _records(self.path, self.encoding, self.delimiter):
            if number > MAX_ROWS:
                raise Unreadable(f"A file can have at most {MAX_ROWS:,} rows.")
            if number > self.header_row and any(map(str.strip, cells)):
                yield number, cells


def open_table(path: Path, known_columns: Callable[[list[str]], int]) -> Table:
    """The header is the early row, split by whichever delimiter, with most known columns."""
    encoding = _encoding(path)
    best, most, failure = None, 1, None
    for delimiter in DELIMITERS:
        try:
            for number, cells in islice(_records(path, encoding, delimiter), HEADER_SEARCH_ROWS):
                header = [" ".join(cell.split()) for cell in cells[: MAX_COLUMNS + 1]]
                if (known := known_columns(header)) > most:
                    best, most = Table(path, encoding, delimiter, number, header), known
        except Unreadable as error:
            failure = failure or error
    if best is None:
        raise failure or Unreadable(
            "No header row was recognised. A survey sheet needs the columns site, date, species "
            "and pass_1. NFPD counts and sites files are read as downloaded."
        )
    if len(best.header) > MAX_COLUMNS:
        raise Unreadable(f"A file can have at most {MAX_COLUMNS} columns.", best.header_row)
    return best


def _encoding(path: Path) -> str:
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise Unreadable(f"The file cannot be opened: {error.strerror}.") from error
    if not path.is_file():
        raise Unreadable("This is not an ordinary file. Save it to disk first.")
    if not start:
        raise Unreadable("The file is empty.")
    if path.stat().st_size > settings.MAX_UPLOAD_BYTES:
        raise Unreadable(f"A file can hold at most {settings.MAX_UPLOAD_BYTES // 10**6} MB.")
    for signature, kind in NOT_TEXT.items():
        if start.startswith(signature):
            raise Unreadable(f"This is {kind}. Save the sheet as CSV and import that.")

    candidates = [name for mark, name in BYTE_ORDER_MARKS.items() if start.startswith(mark)][:1]
    if not candidates and start.count(0) > len(start) / 4:
        candidates = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    for encoding in candidates or ["utf-8", "cp1252"]:
        if _is_text(path, encoding):
            if encoding == "cp1252" and _holds_utf8(path):
                raise Unreadable("This mixes UTF-8 with another encoding. Save it as CSV UTF-8.")
            return encoding
    raise Unreadable("This is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.")


def _is_text(path: Path, encoding: str) -> bool:
    try:
        with path.open(encoding=encoding) as file:
            return not any("\0" in block for block in iter(lambda: file.read(1 << 20), ""))
    except UnicodeError:
        return False


def _holds_utf8(path: Path) -> bool:
    with path.open("rb") as file:
        return any(UTF8_LETTER.search(block) for block in iter(lambda: file.read(1 << 20), b""))


def _records(path: Path, encoding: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    number = 0
    with path.open(encoding=encoding, newline="") as file:
        # Strict, or one stray quotation mark would swallow the rows after it.
        reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for number, cells in enumerate(reader, 1):
                yield number, cells
        except csv.Error as error:
            raise Unreadable(
                "A cell is too long, or its quotation marks do not pair up, so the file cannot be "
                "read from here on.",
                number + 1,
            ) from error
