"""Copying rows out of PostgreSQL and into it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from django.apps import apps
from django.db import connection, transaction

from fisheries_site.backups.archive import blocks_of
from fisheries_site.backups.schema import Table, applied_migrations, listed

SEQUENCES = """
    SELECT owner.relname, counter.oid::regclass::text FROM pg_depend
    JOIN pg_class counter ON counter.oid = objid AND counter.relkind = 'S'
    JOIN pg_class owner ON owner.oid = refobjid AND pg_table_is_visible(owner.oid)
    WHERE classid = 'pg_class'::regclass AND refclassid = classid AND owner.relname = ANY(%s)
"""
# Each row is a statement that sets something aside, and one that puts it back.
SET_ASIDE = """
    SELECT format('DROP INDEX %%s', indexrelid::regclass), pg_get_indexdef(indexrelid)
    FROM pg_index WHERE indrelid = ANY(%(tables)s::regclass[]) AND NOT indisunique
    UNION ALL
    SELECT format('ALTER TABLE %%s DROP CONSTRAINT %%I', conrelid::regclass, conname),
        format('ALTER TABLE %%s ADD CONSTRAINT %%I ', conrelid::regclass, conname)
        || pg_get_constraintdef(oid)
    FROM pg_constraint WHERE conrelid = ANY(%(tables)s::regclass[]) AND contype = 'f'
    UNION ALL
    SELECT format('DROP TRIGGER %%I ON %%s', tgname, tgrelid::regclass), pg_get_triggerdef(oid)
    FROM pg_trigger WHERE tgrelid = ANY(%(tables)s::regclass[]) AND NOT tgisinternal
"""


def exists() -> bool:
    return True


@contextmanager
def snapshot() -> Iterator[None]:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        # A server's own defaults could round numbers, or spell values in another way.
        for setting in ("extra_float_digits = 3", "DateStyle = ISO", "bytea_output = hex"):
            cursor.execute(f"SET LOCAL {setting}")
        yield


def lines(table: Table) -> Iterator[Any]:
    query = f"SELECT {listed(table.columns)} FROM {table.quoted} ORDER BY {listed(table.key)}"
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY ({query}) TO STDOUT") as copy,
    ):
        yield from copy


def next_ids(tables: list[str]) -> dict[str, int]:
    found = {}
    with connection.cursor() as cursor:
        cursor.execute(SEQUENCES, [tables])
        for table, sequence in cursor.fetchall():
            cursor.execute(f"SELECT last_value + is_called::int FROM {sequence}")
            (found[table],) = cursor.fetchone()
    return found


def raise_next_ids(wanted: dict[str, int]) -> None:
    now = next_ids(list(wanted))
    with connection.cursor() as cursor:
        cursor.execute(SEQUENCES, [[table for table in now if now[table] < wanted[table]]])
        for table, sequence in cursor.fetchall():
            cursor.execute("SELECT setval(%s, %s, false)", [sequence, wanted[table]])


@contextmanager
def replacing() -> Iterator[None]:
    """Give an empty database, and bring the old one back if the block fails."""
    with transaction.atomic(), connection.cursor() as cursor:
        # By prefix, to take a later release's tables too, and leave any that are not ours.
        labels = {"django", *apps.app_configs, *(m.split(".")[0] for m in applied_migrations())}
        prefixes = tuple(f"{label}_" for label in labels)
        named = {model._meta.db_table for model in apps.get_models()}
        tables = connection.introspection.table_names()
        if ours := [name for name in tables if name in named or name.startswith(prefixes)]:
            cursor.execute(f"DROP TABLE {listed(ours)} CASCADE")
        yield
        cursor.execute("ANALYZE")


@contextmanager
def loading(tables: list[Table]) -> Iterator[None]:
    """Indexes and foreign keys are made afterwards, which is much faster than row by row."""
    with connection.cursor() as cursor:
        cursor.execute(SET_ASIDE, {"tables": [table.quoted for table in tables]})
        statements = cursor.fetchall()
        for drop, _ in statements:
            cursor.execute(drop)
        yield
        for _, create in statements:
            cursor.execute(create)
        connection.check_constraints()


def load(table: Table, member: IO[bytes]) -> None:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(f"DELETE FROM {table.quoted}")  # a migration may have put rows there
        with cursor.copy(f"COPY {table.quoted} ({listed(table.columns)}) FROM STDIN") as copy:
            for block in blocks_of(member):
                copy.write(block)
