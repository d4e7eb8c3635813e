"""The backup file: a zip of a manifest and each table's rows, in PostgreSQL's COPY text format."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from fisheries_site.findings import Finding, Refused

FORMAT = 1
MANIFEST = "manifest.json"
BLOCK_BYTES = 1_000_000
# What zipfile and json raise on bytes that have changed.
DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, KeyError, TypeError)
NEWER = "was made by a newer release of Fisheries. Install that release to restore it."


@dataclass(frozen=True)
class Entry:
    columns: list[str]
    rows: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    made_at: str
    migrations: list[str]  # as app.name
    tables: dict[str, Entry]
    next_ids: dict[str, int]  # past any deleted row's, so that no id is used twice

    @property
    def rows(self) -> int:
        return sum(entry.rows for entry in self.tables.values())


def refusal(path: Path, reason: str) -> Refused:
    return Refused(Finding("backup", "", f"{path} {reason} Nothing was changed."))


def _member(table: str) -> str:
    return f"tables/{table}.tsv"


def write_table(archive: ZipFile, table: str, columns: list[str], lines: Iterable[Any]) -> Entry:
    digest, rows = hashlib.sha256(), 0
    with archive.open(_member(table), "w", force_zip64=True) as member:
        for block in _joined(lines):
            member.write(block)
            digest.update(block)
            rows += block.count(b"\n")
    return Entry(columns, rows, digest.hexdigest())


def _joined(lines: Iterable[Any]) -> Iterator[bytearray]:
    """Batches are by size, since one row can be a photograph."""
    block = bytearray()
    for line in lines:
        block += line
        if len(block) >= BLOCK_BYTES:
            yield block
            block = bytearray()
    yield block


def write_manifest(archive: ZipFile, manifest: Manifest) -> None:
    archive.writestr(MANIFEST, json.dumps({"format": FORMAT, **asdict(manifest)}, indent=1))


def open_table(archive: ZipFile, table: str) -> IO[bytes]:
    return archive.open(_member(table))


def blocks_of(member: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: member.read(BLOCK_BYTES), b"")


@contextmanager
def verified(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Open a backup, having read every byte of its rows."""
    if not path.is_file():
        raise refusal(path, "is not a file.")
    with path.open("rb") as file:
        try:
            archive = ZipFile(file)
            manifest = _read_manifest(path, archive)
            for table, entry in manifest.tables.items():
                if _measure(archive, table) != (entry.rows, entry.sha256):
                    raise refusal(path, f"is damaged: {table} does not match its checksum.")
        except DAMAGE as error:
            raise refusal(path, "is damaged, or is not a Fisheries backup.") from error
        yield archive, manifest


def _read_manifest(path: Path, archive: ZipFile) -> Manifest:
    given = json.loads(archive.read(MANIFEST))
    if given["format"] > FORMAT:
        raise refusal(path, NEWER)
    return Manifest(
        made_at=str(given["made_at"]),
        migrations=[str(name) for name in given["migrations"]],
        tables={table: Entry(**entry) for table, entry in dict(given["tables"]).items()},
        next_ids={table: int(number) for table, number in dict(given["next_ids"]).items()},
    )


def _measure(archive: ZipFile, table: str) -> tuple[int, str]:
    digest, rows = hashlib.sha256(), 0
    with open_table(archive, table) as member:
        for block in blocks_of(member):
            digest.update(block)
            rows += block.count(b"\n")
    return rows, digest.hexdigest()
