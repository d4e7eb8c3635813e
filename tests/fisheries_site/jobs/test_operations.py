"""What an operator is told. tests/operations breaks real services."""

import errno
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from fisheries_site.jobs.kinds import Kind
from fisheries_site.jobs.models import Job, Process
from fisheries_site.jobs.runner import run_queued
from fisheries_site.jobs.services import queue_job, sweep
from fisheries_site.outages import is_outage
from tests.support.building import add_user
from tests.support.reading import text_of


def add_process(name, queues, **silence):
    seen_at = timezone.now() - timedelta(**silence)
    Process.objects.create(name=name, queues=queues, started_at=seen_at, seen_at=seen_at)


@pytest.fixture
def disk_is_full(monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Kind, "run", fail)


def test_the_page_calls_out_what_is_missing(browser_of, pages):
    add_process("here:1", ["fisheries"], seconds=1)
    add_process("there:2", ["dynamics"], minutes=5)
    add_process("gone:3", [], days=2)
    sweep()
    for status in ("queued", "queued", "running"):
        Job.objects.create(kind="dynamics", title="Lune", status=status)
    Job.objects.create(kind="import", title="a.csv", status="failed", message="It has errors.")

    text = text_of(browser_of(add_user("administrator")).get("/operations/"))
    assert "No worker is serving the queue dynamics" in text
    assert "serving the queue fisheries" not in text
    assert "No scheduler is running" in text
    assert "dynamics 0 1 2 fisheries 1 0 0" in text
    assert "there:2 Worker for dynamics Silent" in text
    assert "gone:3" not in text
    assert "a.csv It has errors. Failed" in text
    assert pages.get("/operations/").status_code == 403


def test_a_server_is_ready_without_workers_but_not_without_its_migrations(client, db):
    reply = client.get("/health/ready/")
    assert (reply.status_code, reply.json()["workers"]) == (200, {"dynamics": 0, "fisheries": 0})
    MigrationRecorder(connection).migration_qs.filter(app="jobs").delete()
    reply = client.get("/health/ready/")
    assert (reply.status_code, reply.json()) == (503, {"status": "not migrated"})


def test_a_job_with_no_room_is_tried_three_times(officer, disk_is_full):
    job, statuses = queue_job(actor=officer, kind="import", title="a.csv", arguments={}), []
    for _ in range(3):
        run_queued(job.pk)
        job.refresh_from_db()
        statuses.append(job.status)
        assert "a disk was full" in job.message
    assert statuses == ["queued", "queued", "failed"]


def test_a_command_with_no_room_fails_at_once(db, disk_is_full):
    with pytest.raises(CommandError, match="a disk was full"):
        call_command("import_surveys", "season.csv")


def test_a_faulty_query_is_no_outage(db):
    with pytest.raises(Exception, match="missing") as raised, transaction.atomic():
        connection.cursor().execute("SELECT missing")
    assert not is_outage(raised.value)
