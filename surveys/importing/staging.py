"""Bringing each survey's rows together on disk, so that memory does not grow with the files."""

import marshal
import pickle
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from surveys.importing.rows import Row, Sheet

BUFFER_ROWS = 10_000
BATCH_VISITS, BATCH_ROWS = 400, 20_000
MOST_OVERRUN = 1.25
MAX_VISIT_ROWS = 100_000
NO_SITE = -1


class Visit(NamedTuple):
    """The rows that could be one survey's: those with its NFPD id, or else its site and date."""

    site_number: int
    key: str
    has_id: bool = False


class Bundle(NamedTuple):
    site_number: int
    rows: list[Row]
    size: int  # more than the rows given, if it is past the limit


class Staging:
    def __init__(self, path: Path, sheets: Sequence[Sheet]) -> None:
        self.sheets, self.numbers = sheets, {sheet: n for n, sheet in enumerate(sheets)}
        self.path, self.store, self.notes = (
            path,
            sqlite3.connect(path),
            sqlite3.connect(f"{path}.notes"),
        )
        self.store.executescript(
            "PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF;"
            "CREATE TABLE chunk (scope, key, site, size, rows BLOB);"
            "CREATE TABLE stored (key PRIMARY KEY, site_id) WITHOUT ROWID;"
        )
        self.notes.executescript(
            "PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF;"
            "CREATE TABLE note (batch INTEGER PRIMARY KEY, content BLOB);"
        )
        self.buffer: dict[Visit, list[tuple[Any, ...]]] = defaultdict(list)
        self.row_count = 0

    def close(self) -> None:
        self.store.close()
        self.notes.close()

    def reopen(self) -> None:
        """In a forked process, which cannot share a connection."""
        self.store, self.notes = sqlite3.connect(self.path), sqlite3.connect(f"{self.path}.notes")

    def add(self, visit: Visit, row: Row) -> None:
        sound = row.is_sound and not row.failures
        self.buffer[visit].append(
            (self.numbers[row.sheet], row.number, row.cells, sound, row.is_aligned)
        )
        self.row_count += 1
        if self.row_count % BUFFER_ROWS == 0:
            self._flush()

    def _flush(self) -> None:
        chunks = (
            (NO_SITE if has_id else site, key, site, len(rows), marshal.dumps(rows))
            for (site, key, has_id), rows in self.buffer.items()
        )
        self.store.executemany("INSERT INTO chunk VALUES (?, ?, ?, ?, ?)", chunks)
        self.buffer.clear()

    def finish(self, same_sites: dict[int, int], stored_sites: Iterable[tuple[Any, int]]) -> None:
        """`same_sites` leads from the other names of a site to its first.

        `stored_sites` has those of stored NFPD surveys, which files of measurements do not name.
        """
        self._flush()
        self.store.execute("CREATE INDEX by_visit ON chunk (scope, key, site, size)")
        self.store.executemany(
            "UPDATE chunk SET scope = :first, site = :first WHERE scope = :other",
            [{"other": other, "first": first} for other, first in same_sites.items()],
        )
        if self.store.execute("SELECT 1 FROM chunk WHERE site = ?", [NO_SITE]).fetchone():
            self.store.executemany("INSERT INTO stored VALUES (CAST(? AS TEXT), ?)", stored_sites)
        self.store.commit()

    def batches(self) -> Iterator[list[tuple[Any, ...]]]:
        """A site's surveys go together, since the zeros implied for each depend on the others.

        A batch runs on to the end of a site, so that two processes do not wait for its lock.
        """
        batch, rows, last_site = list[tuple[Any, ...]](), 0, None
        for *visit, site_id in self.store.execute(
            "SELECT scope, key, max(site), sum(size), max(site_id) FROM chunk "
            "LEFT JOIN stored USING (key) "
            "GROUP BY scope, key ORDER BY max(site), max(site_id), min(chunk.rowid)"
        ):
            site, fullness = (visit[2], site_id), max(rows / BATCH_ROWS, len(batch) / BATCH_VISITS)
            if fullness >= (MOST_OVERRUN if site == last_site else 1):
                yield batch
                batch, rows = [], 0
            batch.append(tuple(visit))
            rows, last_site = rows + visit[3], site
        if batch:
            yield batch

    def bundle(self, visit: tuple[Any, ...]) -> Bundle:
        """In the order of the sheets, and then of their rows."""
        scope, key, site, size = visit
        query = "SELECT rows FROM chunk WHERE scope = ? AND key = ? ORDER BY rowid"
        chunks = self.store.execute(query + " LIMIT 1" * (size > MAX_VISIT_ROWS), (scope, key))
        rows = []
        for (chunk,) in chunks:
            for sheet, number, cells, is_sound, is_aligned in marshal.loads(chunk):
                rows.append(row := Row(self.sheets[sheet], number, cells))
                row.is_sound, row.is_aligned = is_sound, is_aligned
        if scope != NO_SITE:  # where a site's other names have been joined to it
            rows.sort(key=lambda row: (self.numbers[row.sheet], row.number))
        return Bundle(site, rows, size)

    def keep(self, batch: list[tuple[Any, ...]], note: Any) -> None:
        """Remember a batch for a second round."""
        self.notes.execute("INSERT INTO note VALUES (NULL, ?)", [pickle.dumps((batch, note))])
        self.notes.commit()

    def kept_numbers(self) -> list[int]:
        return [number for (number,) in self.notes.execute("SELECT batch FROM note ORDER BY batch")]

    def kept(self, number: int) -> tuple[list[tuple[Any, ...]], Any]:
        (content,) = self.notes.execute(
            "SELECT content FROM note WHERE batch = ?", [number]
        ).fetchone()
        return pickle.loads(content)
