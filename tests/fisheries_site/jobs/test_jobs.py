"""The Job row's rules. tests/end_to_end sends jobs through real brokers and workers."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.utils import timezone

from fisheries_site.jobs import services
from fisheries_site.jobs.kinds import KINDS, Kind, Outcome
from fisheries_site.jobs.models import Job, JobFilePart
from fisheries_site.jobs.runner import run_queued
from surveys.models import Survey
from tests.support.building import add_user, region_named
from tests.support.reading import rows_of, text_of

SHEET = b"site,date,species,pass_1\nFord,2020-08-04,Roach,12\n"


def upload(pages, content=SHEET):
    file = SimpleUploadedFile("season.csv", content)
    pages.post("/imports/", {"uploads": [file], "region": region_named("North").pk})
    return Job.objects.first()


@pytest.fixture
def woken(monkeypatch):
    ids = []
    monkeypatch.setattr(services, "wake_worker", ids.append)
    return ids


def test_an_upload_waits_shows_progress_and_runs_once(pages, monkeypatch):
    monkeypatch.setattr(services, "PART_BYTES", 7)
    job = upload(pages)
    assert "<progress" in pages.get(job.get_absolute_url()).text
    run_queued(job.pk)
    assert not Survey.objects.exists()
    for _ in range(2):
        pages.post(f"/imports/{job.pk}/confirm/")
    run_queued(job.pk)
    run_queued(job.pk)

    job.refresh_from_db()
    assert (job.status, job.attempts, JobFilePart.objects.count()) == ("done", 1, 0)
    assert "1 survey (1 new) and 12 fish" in text_of(pages.get(job.get_absolute_url(), follow=True))


def test_errors_can_be_downloaded_by_their_owner_alone(pages, browser_of):
    job = upload(pages, SHEET.replace(b"12", b"=A1"))
    run_queued(job.pk)
    (row,) = rows_of(pages.get(f"/imports/{job.pk}/problems.csv"))
    assert list(row.values()) == [
        *["error", "A value is not a number", "season.csv", "2", "pass_1", "'=A1"],
        *["“=A1” is not a number.", ""],
    ]
    other = browser_of(add_user("officer"))
    for path in (f"/jobs/{job.pk}/", f"/imports/{job.pk}/", f"/imports/{job.pk}/problems.csv"):
        assert other.get(path).status_code == 404


def test_a_job_has_its_owners_rights_when_it_runs(pages, officer):
    job = upload(pages)
    officer.role = "manager"
    officer.save()
    run_queued(job.pk)
    assert "Your role cannot" in Job.objects.get(status="failed").message


def test_the_sweep_retries_a_silent_job_three_times(pages, woken):
    silent, alive = upload(pages), upload(pages)
    Job.objects.update(status="running", attempts=1, heartbeat_at=timezone.now())
    row, statuses = Job.objects.filter(pk=silent.pk), []
    for attempts in (1, 2, 3):
        row.update(status="running", attempts=attempts, heartbeat_at=timezone.now() - timedelta(1))
        services.sweep()
        statuses.append(row.get().status)
    assert (statuses, woken) == (["queued", "queued", "failed"], [silent.pk] * 2)
    assert Job.objects.get(pk=alive.pk).status == "running"
    assert "Run it again" in text_of(pages.get(f"/imports/{silent.pk}/"))
    pages.post(f"/imports/{silent.pk}/confirm/", {"again": ""})
    run_queued(silent.pk)
    assert row.get().status == "done"


def test_a_superseded_worker_stops_and_leaves_the_row_alone(pages, monkeypatch):
    def overtaken(kind, job, actor, progress):
        Job.objects.update(attempts=2)
        progress(0.5, "Still here")
        return Outcome(True, "Finished", {})

    monkeypatch.setattr(Kind, "run", overtaken)
    run_queued(upload(pages).pk)
    assert list(Job.objects.values_list("status", "message")) == [("running", "")]


def test_ctrl_c_in_a_command_says_what_to_do(db, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Kind, "run", interrupted)
    with pytest.raises(CommandError, match="safe to run it again"):
        call_command("import_surveys", "season.csv")
    assert Job.objects.get().status == "failed"


def test_a_crash_fails_the_job_and_is_logged(pages, monkeypatch, caplog):
    monkeypatch.setitem(KINDS, "import", Kind("no_such_module.run", "import-report"))
    run_queued(upload(pages).pk)
    assert "unexpected error" in Job.objects.get(status="failed").message
    assert "no_such_module" in caplog.text
