"""Telling what kind of file this is by its content, and unpacking it into tables."""

import itertools
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from surveys.importing.files import limits
from surveys.importing.files.limits import Unreadable
from surveys.importing.files.table import Source
from surveys.importing.files.workbooks import convert_workbook

TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip"}
ZIP, OLE = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
NOT_TABLES = {b"\x1f\x8b": "a gzip file", b"7z\xbc\xaf": "a 7z file", b"%PDF": "a PDF"}
# What a damaged zip raises, by way of its directory, its names or its compression.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
MAX_MEMBERS = 10_000


class Unpacker:
    """The limits on tables and unpacked bytes hold for all the files of one import together."""

    def __init__(self, folder: Path, on_skip: Callable[[str], None]) -> None:
        self.paths = (folder / f"unpacked{number}" for number in itertools.count())
        self.on_skip = on_skip
        self.bytes_left, self.tables_left = limits.MAX_UNPACKED_BYTES, limits.MAX_TABLES

    def sources(self, name: str, path: Path, *, in_zip: bool = False) -> list[Source]:
        start = _start_of(path)
        if not in_zip and path.stat().st_size > limits.MAX_FILE_BYTES:
            raise Unreadable(f"A file can hold at most {limits.MAX_FILE_BYTES // 10**6} MB.")
        for signature, kind in NOT_TABLES.items():
            if start.startswith(signature):
                raise Unreadable(f"This is {kind}. Give the table as CSV, a workbook or a zip.")
        if start.startswith(OLE):
            return self._sheets(name, path, "xls", path.stat().st_size)
        if not start.startswith(ZIP):
            self._spend(tables=1)
            return [Source(name, path)]
        with _opened(path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            self._spend(size=size)
            if len(members) > MAX_MEMBERS:
                raise Unreadable(limits.TOO_MANY_TABLES)
            kind = _workbook_kind(archive.namelist())
            if not kind and in_zip:
                raise Unreadable("This is a zip inside a zip. Unpack the outer one first.")
            extracted = [] if kind else list(self._extract(name, archive))
        return self._sheets(name, path, kind, size) if kind else self._members(extracted)

    def _spend(self, *, size: int = 0, tables: int = 0) -> None:
        if size > self.bytes_left:
            raise Unreadable(limits.TOO_MUCH_UNPACKED)
        if tables > self.tables_left:
            raise Unreadable(limits.TOO_MANY_TABLES)
        self.bytes_left, self.tables_left = self.bytes_left - size, self.tables_left - tables

    def _sheets(self, name: str, path: Path, kind: str, size: int) -> list[Source]:
        sheets = convert_workbook(path, kind, next(self.paths), size, self.bytes_left + size)
        if not sheets:
            raise Unreadable("The workbook is empty.")
        grown = sum(text.stat().st_size for _, text in sheets) - size
        self._spend(size=max(grown, 0), tables=len(sheets))
        return [Source(f"{name}, sheet {title}", text, workbook=name) for title, text in sheets]

    def _extract(self, name: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Path]]:
        """Members' names are only labels: none is used as a path."""
        wanted = []
        for member in archive.infolist():
            inner = PurePosixPath(member.filename.replace("\\", "/"))
            if member.is_dir() or "__MACOSX" in inner.parts or inner.name.startswith((".", "~$")):
                continue
            if inner.suffix.lower() in TABLE_SUFFIXES and "readme" not in inner.name.lower():
                wanted.append(member)
            else:
                self.on_skip(f"{name}/{member.filename[:200]}")
        if len(wanted) > self.tables_left:
            raise Unreadable(limits.TOO_MANY_TABLES)
        for member in wanted:
            if member.flag_bits & 1:
                raise Unreadable("The zip has a password. Unpack it, and import its files.")
            # A member yields no more than the size that it declares, which has been counted.
            with archive.open(member) as packed, (path := next(self.paths)).open("wb") as file:
                shutil.copyfileobj(packed, file)
            yield f"{name}/{member.filename[:200]}", path

    def _members(self, extracted: list[tuple[str, Path]]) -> list[Source]:
        if not extracted:
            raise Unreadable("The zip holds no CSV files or workbooks.")
        found = []
        for name, path in extracted:
            try:
                found += self.sources(name, path, in_zip=True)
            except Unreadable as error:
                raise Unreadable(f"{name.partition('/')[2]}: {error}") from error
        return found


def _start_of(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise Unreadable("This is not an ordinary file. Name a file that is saved on disk.")
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise Unreadable(f"The file cannot be opened: {error.strerror}.") from error
    if not start:
        raise Unreadable("The file is empty.")
    return start


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except NotImplementedError as error:
        message = "The zip is compressed in a way that we cannot read. Unpack it first."
        raise Unreadable(message) from error
    except ZIP_FAULTS as error:
        raise Unreadable("The zip or workbook is damaged. Save or download it again.") from error


def _workbook_kind(names: list[str]) -> str:
    if "xl/workbook.bin" in names:
        raise Unreadable("This is a binary workbook (.xlsb). Save it as .xlsx.")
    if "[Content_Types].xml" in names:
        return "xlsx"
    return "ods" if {"content.xml", "mimetype"} <= set(names) else ""
