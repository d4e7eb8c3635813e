"""Making a backup, and restoring one."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from types import ModuleType
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps import apps
from django.db import DatabaseError, connection
from django.utils import timezone

from fisheries_site import installation
from fisheries_site.backups import archive, postgresql, schema, sqlite
from fisheries_site.backups.archive import Manifest, refusal
from fisheries_site.findings import Finding, Refused

Say = Callable[[str], None]
MANY_ROWS = 10_000  # enough to be worth a line of progress


def _engine() -> ModuleType:
    return sqlite if connection.vendor == "sqlite" else postgresql


def back_up(path: Path, say: Say) -> Manifest:
    """Others can go on writing: the file holds the database as it stood at one moment."""
    engine = _engine()
    if path.is_dir() or not path.parent.is_dir():
        raise refusal(path, "cannot be written. Name a file in a folder that exists.")
    if path.exists() and not _looks_like_a_backup(path):
        raise refusal(path, "exists, and is not a backup. Choose another name.")
    if not engine.exists() or not schema.applied_migrations():
        raise Refused(Finding("empty", "", "There is nothing to back up. Run: fisheries setup"))
    with (
        _whole_or_not_at_all(path) as file,
        ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as target,
        engine.snapshot(),
    ):
        made_at, migrations = timezone.now(), schema.applied_migrations()
        if not schema.known_migrations().issuperset(migrations):
            message = "The database is from a newer release of Fisheries. Back it up with that one."
            raise Refused(Finding("newer", "", message))
        entries = {}
        for name, table in schema.tables_after(migrations).items():
            with closing(engine.lines(table)) as lines:
                entries[name] = archive.write_table(target, name, table.columns, lines)
            if entries[name].rows >= MANY_ROWS:
                say(f"Copied {entries[name].rows:,} rows of {name}")
        next_ids = engine.next_ids(list(entries))
        manifest = Manifest(made_at.isoformat(timespec="seconds"), migrations, entries, next_ids)
        archive.write_manifest(target, manifest)
    return manifest


def _looks_like_a_backup(path: Path) -> bool:
    """An empty file counts, since a script may have made it to reserve the name."""
    try:
        with ZipFile(path) as existing:
            return archive.MANIFEST in existing.namelist()
    except archive.DAMAGE:
        return path.is_file() and not path.stat().st_size


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[IO[bytes]]:
    # Only its owner can read such a file, which matters for its hashes of passwords.
    descriptor, draft = tempfile.mkstemp(".part", f"{path.name}.", path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def restore(path: Path, say: Say, *, replace: bool) -> Manifest:
    """Load a backup into the tables that it came from, then migrate those to this release's."""
    engine = _engine()
    say(f"Checking {path}")
    with archive.verified(path) as (source, manifest):
        tables = _tables_of(path, manifest)
        if not replace and _holds_surveys():
            message = "This installation holds surveys. To replace all that it holds, add --replace"
            raise Refused(Finding("holds_surveys", "", message))
        installation.create_data_folder()
        try:
            with engine.replacing():
                say("Making the tables")
                schema.migrate(only=manifest.migrations)
                with engine.loading(tables):
                    for table in tables:
                        if (rows := manifest.tables[table.name].rows) >= MANY_ROWS:
                            say(f"Loading {rows:,} rows of {table.name}")
                        with archive.open_table(source, table.name) as member:
                            engine.load(table, member)
                    say("Making the indexes")
                engine.raise_next_ids(manifest.next_ids)
                with keeping_next_ids():
                    schema.migrate()
        except (DatabaseError, ValueError) as error:
            raise refusal(path, f"could not be loaded: {str(error).rstrip('.')}.") from error
    return manifest


def _tables_of(path: Path, manifest: Manifest) -> list[schema.Table]:
    if not schema.known_migrations().issuperset(manifest.migrations):
        raise refusal(path, archive.NEWER)
    tables = schema.tables_after(manifest.migrations)
    held = {name: entry.columns for name, entry in manifest.tables.items()}
    if not tables or held != {name: table.columns for name, table in tables.items()}:
        raise refusal(path, "is damaged: its tables are not those that its migrations make.")
    return list(tables.values())


def _holds_surveys() -> bool:
    surveys = apps.get_model("surveys", "Survey")
    return (
        _engine().exists()
        and surveys._meta.db_table in connection.introspection.table_names()
        and surveys._base_manager.exists()
    )


@contextmanager
def keeping_next_ids() -> Iterator[None]:
    """SQLite alters a table by copying it, and would then use its last deleted ids again."""
    before = _engine().next_ids(connection.introspection.table_names())
    yield
    _engine().raise_next_ids(before)
