"""Delimited text in any of the encodings that spreadsheets write."""

import codecs
import csv
import re
from collections.abc import Iterator
from pathlib import Path

from surveys.importing.files import limits
from surveys.importing.files.limits import Unreadable

BLOCK = 1 << 20
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A Latin letter or a typographic mark in UTF-8, which is all but unknown in Windows-1252 text.
UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def encoding_of(path: Path) -> str:
    """By the byte-order mark, else strict UTF-8, else Windows-1252."""
    with path.open("rb") as file:
        start = file.read(4096)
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
    """Counts the lines on the way, so that too many are refused before any is parsed."""
    lines = 0
    try:
        with path.open(encoding=encoding) as file:
            while block := file.read(BLOCK):
                if "\0" in block:
                    return False
                if (lines := lines + block.count("\n")) > limits.MAX_ROWS:
                    raise Unreadable(limits.TOO_MANY_ROWS)
    except UnicodeError:
        return False
    return True


def _holds_utf8(path: Path) -> bool:
    with path.open("rb") as file:
        return any(UTF8_LETTER.search(block) for block in iter(lambda: file.read(BLOCK), b""))


def records(path: Path, encoding: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, numbered as a spreadsheet shows it."""
    number, size = 0, 0

    def lines() -> Iterator[str]:
        nonlocal size
        while line := file.readline(limits.MAX_ROW_CHARACTERS + 1):
            if (size := size + len(line)) > limits.MAX_ROW_CHARACTERS:
                message = f"A row can hold at most {limits.MAX_ROW_CHARACTERS:,} characters."
                raise Unreadable(message, number + 1)
            yield _unpadded(line, delimiter) if '" ' in line and size == len(line) else line

    with path.open(encoding=encoding, newline="") as file:
        # Strict, or one stray quotation mark would swallow the rows after it.
        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for number, cells in enumerate(reader, 1):
                if size > limits.MAX_CELL_CHARACTERS < max(map(len, cells)):
                    raise Unreadable(limits.TOO_LONG_A_CELL, number)
                if len(cells) > limits.MAX_COLUMNS:
                    if "".join(cells[limits.MAX_COLUMNS :]).strip():
                        raise Unreadable(limits.TOO_MANY_COLUMNS, number)
                    del cells[limits.MAX_COLUMNS :]
                size = 0
                yield number, cells
        except csv.Error as error:
            message = "The quotation marks do not pair up, so the file cannot be read from here on."
            too_long = "field limit" in str(error)
            raise Unreadable(
                f"{limits.TOO_LONG_A_CELL} Is a quotation mark left open?" if too_long else message,
                number + 1,
            ) from error


def _unpadded(line: str, delimiter: str) -> str:
    """Without the spaces after its closing quotation marks, which a strict reader refuses."""
    parts = line.split('"')
    for outside in range(2, len(parts), 2):
        rest = parts[outside].lstrip(" ")
        if rest[:1] in (delimiter, "\r", "\n") or (not rest and outside == len(parts) - 1):
            parts[outside] = rest
    return '"'.join(parts)
