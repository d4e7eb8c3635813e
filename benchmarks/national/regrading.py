"""Rebuilding every result with one worker, and with two. It leaves the coarse fish graded."""

import time
from contextlib import ExitStack
from pathlib import Path

from django.db import connection

from benchmarks.national.running import say, started, vacuum
from classification.schemes.services import derive_scheme, put_in_use
from classification.subjects import Subjects
from fisheries_site.accounts.models import User
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import queue_job

WORKER = (
    "celery",
    "--quiet",
    "--app=fisheries_site.celery",
    "worker",
    "--pool=solo",
    "--loglevel=error",
)
START_SECONDS = 8


def _rebuild_s(admin: User, workers: int) -> float:
    vacuum()
    with ExitStack() as stack:
        for _ in range(workers):
            stack.enter_context(started(*WORKER))
        time.sleep(START_SECONDS)
        job = queue_job(actor=admin, kind="rebuild", title="Benchmark", arguments={})
        while not (job := Job.objects.get(pk=job.pk)).finished_at:
            time.sleep(0.5)
    if job.status != Job.Status.DONE:
        raise SystemExit(job.message)
    return (job.finished_at - job.created_at).total_seconds()


def measure(folder: Path, share: float) -> None:
    admin = User.objects.get(username="admin")
    for group in Subjects().groups(simulated=False):
        put_in_use(derive_scheme(actor=admin, subject=group, measure="density"))
    one = _rebuild_s(admin, 1)
    say(f"Regrading with one worker: {one:.1f} s")
    if connection.vendor == "postgresql":
        two = _rebuild_s(admin, 2)
        say(f"Regrading with two: {two:.1f} s, which is {one / two:.2f} times as fast")
