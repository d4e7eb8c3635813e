"""Copying rows out of SQLite and into it."""

import io
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.db import connection, transaction

from fisheries_site.backups.copy_text import as_lines, as_rows
from fisheries_site.backups.schema import Table, listed

WAIT_SECONDS = 30


def _path() -> Path:
    return Path(connection.settings_dict["NAME"])


def exists() -> bool:
    """Asked first, because connecting would make the file."""
    return _path().is_file()


@contextmanager
def snapshot() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
        try:
            yield
        finally:
            connection.connection.rollback()


def lines(table: Table) -> Iterator[bytes]:
    # The plus gives each value as it is stored, without Django's converters.
    query = f"SELECT {listed(table.columns, '+')} FROM {table.quoted} ORDER BY {listed(table.key)}"
    with connection.wrap_database_errors:
        yield from as_lines(table.types.values(), connection.connection.execute(query))


def next_ids(tables: list[str]) -> dict[str, int]:
    if not tables:
        return {}
    with connection.cursor() as cursor:
        cursor.execute("SELECT name, seq + 1 FROM sqlite_sequence")
        return {table: number for table, number in cursor.fetchall() if table in tables}


def raise_next_ids(wanted: dict[str, int]) -> None:
    tables = connection.introspection.table_names()
    now = next_ids(tables)
    with transaction.atomic(), connection.cursor() as cursor:
        for table in tables:
            if now.get(table, 1) < wanted.get(table, 1):
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
                row = (table, wanted[table] - 1)
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", row)


@contextmanager
def replacing() -> Iterator[None]:
    """Give an empty database, which takes the old one's place if the block succeeds."""
    path = _path()
    with tempfile.TemporaryDirectory(prefix="restoring-", dir=path.parent) as folder:
        scratch = Path(folder) / path.name
        connection.close()
        connection.settings_dict["NAME"] = str(scratch)
        try:
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA journal_mode = MEMORY")  # a failure discards the file
            yield
        finally:
            connection.close()
            connection.settings_dict["NAME"] = str(path)
        with connection.wrap_database_errors:
            _put_in_place(scratch, path)


def _put_in_place(scratch: Path, path: Path) -> None:
    """SQLite's own copy is one transaction, which other processes see whole or not at all."""

    def give_up_if_busy(status: int, remaining: int, total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise sqlite3.OperationalError("another process is writing to it")

    try:
        with (
            closing(sqlite3.connect(scratch)) as source,
            closing(sqlite3.connect(path, timeout=WAIT_SECONDS)) as target,
        ):
            source.backup(target, progress=give_up_if_busy)
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "") not in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            raise
        for old in (Path(f"{path}{ending}") for ending in ("", "-wal", "-shm")):
            if old.exists():
                old.replace(f"{old}.damaged")
        scratch.replace(path)


@contextmanager
def loading(tables: list[Table]) -> Iterator[None]:
    """Indexes and foreign keys are seen to afterwards, and no trigger fires."""
    with (
        connection.constraint_checks_disabled(),
        transaction.atomic(),
        connection.cursor() as cursor,
    ):
        cursor.execute(
            "SELECT type, name, sql FROM sqlite_master "
            "WHERE type IN ('index', 'trigger') AND sql IS NOT NULL"
        )
        set_aside = cursor.fetchall()
        for kind, name, _ in set_aside:
            cursor.execute(f"DROP {kind} {connection.ops.quote_name(name)}")
        yield
        for _, _, create in set_aside:
            cursor.execute(create)
        connection.check_constraints([table.name for table in tables])


def load(table: Table, member: Any) -> None:
    marks = ", ".join("?" * len(table.columns))
    insert = f"INSERT INTO {table.quoted} ({listed(table.columns)}) VALUES ({marks})"
    with connection.wrap_database_errors:
        connection.connection.execute(f"DELETE FROM {table.quoted}")  # a migration's own rows
        rows = as_rows(table.types.values(), io.BufferedReader(member))
        connection.connection.executemany(insert, rows)
