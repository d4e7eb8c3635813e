"""`backup` and `restore`, as commands, on SQLite and on a PostgreSQL of their own."""

import hashlib
import json
import shutil
import sqlite3
import stat
from contextlib import closing

import pytest

from fisheries_site.jobs.models import Job
from surveys.models import Site
from tests.support import inside
from tests.support.backups import changed_copy, manifest_of
from tests.support.installation import Installation, new_database
from tests.support.reading import rows_of
from tests.support.stocking import RELEASES, stock
from tests.support.with_postgres import throwaway_cluster

pytestmark = pytest.mark.sqlite_only


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("original"))
    stock(installation)
    installation.run("backup", "original.zip")
    installation.backup = installation.folder / "original.zip"
    return installation


@pytest.fixture(scope="module")
def on_postgres(tmp_path_factory, original):
    """Restored from SQLite into an empty database. Tests share it, and change what it holds."""
    with throwaway_cluster() as server, new_database(server) as url:
        installation = Installation(tmp_path_factory.mktemp("postgres"), DATABASE_URL=url)
        installation.run("restore", original.backup)
        installation.run("backup", "restored.zip")
        installation.as_restored = json.loads(installation.call(inside.print_every_row))
        yield installation


@pytest.fixture
def on_sqlite(original, tmp_path):
    shutil.copytree(original.data, tmp_path / "data")
    return Installation(tmp_path)


@pytest.fixture(params=["on_sqlite", "on_postgres"])
def stocked(request):
    return request.getfixturevalue(request.param)


def test_everything_comes_back_from_postgresql_to_a_new_folder(original, on_postgres, tmp_path):
    expected = json.loads(original.call(inside.print_every_row))
    tables = expected["tables"]
    for label in ("Revision", "Attachment", "Fish", "Draft", "Token", "Publication"):
        assert any(rows for name, rows in tables.items() if name.endswith(f".{label}")), label
    fits = [(fit["summary"], fit["summary_is_null"]) for fit in tables["estimation.DynamicsFit"]]
    assert fits[1:] == [(None, True), (None, False)]
    # The last survey was deleted.
    assert expected["next_survey_id"] == tables["surveys.Survey"][-1]["id"] + 2
    assert on_postgres.as_restored == expected

    back = Installation(tmp_path)
    done = back.run("restore", on_postgres.folder / "restored.zip")
    assert done.stdout.startswith("Restored")
    assert json.loads(back.call(inside.print_every_row)) == expected
    assert (back.data / "static" / "staticfiles.json").is_file()
    assert stat.S_IMODE(original.backup.stat().st_mode) == 0o600


def test_a_backup_holds_one_moment_and_holds_up_no_writer(stocked):
    stocked.call(inside.back_up_around_writes)
    before, during, after = (
        manifest_of(stocked.folder / f"{name}.zip")["tables"]
        for name in ("before", "during", "after")
    )
    assert during == before
    assert after != before


def test_surveys_are_replaced_only_when_asked(original, on_sqlite):
    assert "add --replace" in on_sqlite.run("restore", original.backup, status=1).stderr


def test_a_restore_that_fails_halfway_changes_nothing(original, stocked):
    def without_sites(manifest, members):
        table = Site._meta.db_table
        members[f"tables/{table}.tsv"] = b""
        manifest["tables"][table] |= {"rows": 0, "sha256": hashlib.sha256().hexdigest()}

    broken = changed_copy(original.backup, stocked.folder / "broken.zip", without_sites)
    stocked.run("backup", "before.zip")
    failed = stocked.run("restore", broken, "--replace", status=1)
    assert "could not be loaded" in failed.stderr
    stocked.run("backup", "after.zip")
    before, after = (manifest_of(stocked.folder / name) for name in ("before.zip", "after.zip"))
    assert (after["tables"], after["next_ids"]) == (before["tables"], before["next_ids"])
    assert not list(stocked.data.glob("restoring-*"))


@pytest.mark.parametrize("release", sorted(RELEASES.glob("*.zip")), ids=lambda path: path.stem)
def test_an_earlier_release_migrates_with_the_same_results(stocked, release):
    then = rows_of(release.with_suffix(".csv").read_text(encoding="utf-8"))
    stocked.run("restore", release, "--replace")
    now = rows_of(stocked.run("export_results").stdout)
    assert len(then) > 40
    assert [{column: row[column] for column in then[0]} for row in now] == then


def test_a_damaged_database_is_set_aside(original, on_sqlite):
    database = on_sqlite.data / "fisheries.sqlite3"
    database.write_bytes(b"Not a database" * 1000)
    assert "cannot be used" in on_sqlite.run("restore", original.backup, status=1).stderr
    on_sqlite.run("restore", original.backup, "--replace")
    with closing(sqlite3.connect(database)) as restored:
        assert restored.execute(f"SELECT count(*) FROM {Site._meta.db_table}").fetchone() == (39,)
    assert (on_sqlite.data / "fisheries.sqlite3.damaged").read_bytes().startswith(b"Not a")


def test_an_old_database_is_backed_up_and_upgraded_without_reusing_ids(on_sqlite):
    on_sqlite.run("migrate", "jobs", "0002", "--skip-checks")
    table, path = Job._meta.db_table, on_sqlite.data / "fisheries.sqlite3"
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("UPDATE sqlite_sequence SET seq = 70 WHERE name = ?", [table])
        on_sqlite.run("backup", "old.zip")
        on_sqlite.run("setup")
        last = database.execute("SELECT seq FROM sqlite_sequence WHERE name = ?", [table])
        assert last.fetchall() == [(70,)]
    manifest = manifest_of(on_sqlite.folder / "old.zip")
    assert "worker" not in manifest["tables"][table]["columns"]
    assert manifest["next_ids"][table] == 71
