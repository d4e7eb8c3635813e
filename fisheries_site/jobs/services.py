"""Queueing jobs, and finding those that a broker or a worker has dropped."""

import logging
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from typing import IO, Any

from django.db import transaction
from django.utils import timezone
from kombu.exceptions import KombuError

from fisheries_site.accounts.models import User
from fisheries_site.celery import app
from fisheries_site.jobs.models import CUT_SHORT, Job, JobFilePart

MAX_ATTEMPTS = 3
STALE_AFTER = timedelta(seconds=90)
PART_BYTES = 4_000_000

log = logging.getLogger(__name__)


@transaction.atomic
def queue_job(
    *, actor: User, kind: str, title: str, arguments: dict[str, Any], files: Sequence[Any] = ()
) -> Job:
    job = Job.objects.create(kind=kind, title=title[:300], owner=actor, arguments=arguments)
    for number, file in enumerate(files):
        while content := file.read(PART_BYTES):
            JobFilePart.objects.create(job=job, file_number=number, content=content)
    transaction.on_commit(partial(wake_worker, job.pk))
    return job


def copy_file(job: Job, number: int, target: IO[bytes]) -> None:
    parts = job.file_parts.filter(file_number=number).order_by("pk")
    for pk in parts.values_list("pk", flat=True):
        target.write(parts.get(pk=pk).content)


def wake_worker(job_id: int) -> None:
    try:
        app.send_task("jobs.run", args=[job_id], retry=False)
    except (KombuError, OSError) as error:
        log.warning("Job %s waits for the next sweep: the broker is down (%s)", job_id, error)


def sweep() -> None:
    """Requeue jobs whose worker fell silent, and wake a worker for every queued job."""
    now = timezone.now()
    stale = Job.objects.filter(status=Job.Status.RUNNING, heartbeat_at__lt=now - STALE_AFTER)
    stale.filter(attempts__lt=MAX_ATTEMPTS, owner__isnull=False).update(
        status=Job.Status.QUEUED, message="The worker stopped. Waiting to start again."
    )
    stale.update(
        status=Job.Status.FAILED,
        finished_at=now,
        message=CUT_SHORT,
    )
    JobFilePart.objects.filter(job__finished_at__isnull=False).delete()
    for pk in Job.objects.filter(status=Job.Status.QUEUED).order_by("pk").values_list("pk"):
        wake_worker(*pk)
