"""Queueing jobs, and finding those that a broker or a worker has dropped."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import IO, Any

from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.utils import timezone
from kombu.exceptions import KombuError

from fisheries_site.accounts.models import User
from fisheries_site.celery import app
from fisheries_site.findings import Finding, Refused
from fisheries_site.jobs.heartbeat import silent_before
from fisheries_site.jobs.kinds import KINDS
from fisheries_site.jobs.models import CUT_SHORT, MAX_ATTEMPTS, Job, JobFilePart
from fisheries_site.jobs.presence import forget_the_long_silent

FILES_KEPT = timedelta(days=7)
PART_BYTES = 4_000_000
SQLITE_RETRY_SECONDS = 0.11

log = logging.getLogger(__name__)


@transaction.atomic
def queue_job(
    *, actor: User, kind: str, title: str, arguments: dict[str, Any], files: Sequence[Any] = ()
) -> Job:
    job = Job.objects.create(kind=kind, title=title[:300], owner_id=actor.pk, arguments=arguments)
    for number, file in enumerate(files):
        while content := file.read(PART_BYTES):
            JobFilePart.objects.create(job=job, file_number=number, content=content)
    transaction.on_commit(partial(wake_worker, job.pk))
    return job


@transaction.atomic
def run_again(*, actor: User, job: Job, changes: dict[str, Any]) -> None:
    """Queue a finished job with other arguments. A second click finds it queued already."""
    if job.owner_id != actor.pk:
        raise PermissionDenied("Only the person who uploaded these files can go on with them.")
    job = Job.objects.select_for_update().defer("report").get(pk=job.pk)
    if not job.is_finished:
        return
    if not job.file_parts.exists():
        message = "These files have been imported, or are no longer kept. Upload them again."
        raise Refused(Finding("files_gone", "", message))
    job.arguments, job.status, job.finished_at = job.arguments | changes, Job.Status.QUEUED, None
    job.attempts, job.percent, job.message, job.report = 0, 0, "", {}
    job.save()
    transaction.on_commit(partial(wake_worker, job.pk))


def cancel_job(*, actor: User, job: Job) -> None:
    """Its worker stops when it next reports progress. From 95% it is storing its result."""
    if not KINDS[job.kind].can_cancel:
        raise Refused(Finding("cannot_cancel", "", "This kind of job cannot be cancelled."))
    Job.objects.visible_to(actor).filter(pk=job.pk, finished_at=None, percent__lt=95).update(
        status=Job.Status.CANCELLED,
        message="It was cancelled, and nothing was changed.",
        finished_at=timezone.now(),
    )


def let_others_write() -> None:
    """SQLite has no queue of writers. Between batches, pause for a waiting one to get in."""
    if connection.vendor == "sqlite":
        time.sleep(SQLITE_RETRY_SECONDS)


def copy_file(job: Job, number: int, target: IO[bytes]) -> None:
    parts = job.file_parts.filter(file_number=number).order_by("pk")
    for pk in parts.values_list("pk", flat=True):
        target.write(parts.get(pk=pk).content)


@contextmanager
def _broker() -> Iterator[Any]:
    """One try, since someone is waiting. Celery's own pool goes on trying for seconds."""
    with app.connection_for_write(transport_options={"max_retries": 0}) as broker:
        yield broker.ensure_connection(max_retries=0)


def broker_answers() -> bool:
    try:
        with _broker():
            return True
    except (KombuError, OSError):
        return False


def wake_worker(job_id: int) -> None:
    kind = KINDS.get(Job.objects.values_list("kind", flat=True).get(pk=job_id))
    try:
        with _broker() as broker:
            queue = kind and kind.queue
            app.send_task("jobs.run", args=[job_id], retry=False, queue=queue, connection=broker)
        log.info("Job %s is queued", job_id, extra={"fields": {"job_id": job_id}})
    except (KombuError, OSError) as error:
        log.warning("Job %s waits for the next sweep: the broker is down (%s)", job_id, error)


def recover_silent() -> None:
    """A silent job goes back in the queue, unless a command ran it or it has had its attempts."""
    now = timezone.now()
    stale = Job.objects.filter(status=Job.Status.RUNNING, heartbeat_at__lt=silent_before())
    stale.filter(attempts__lt=MAX_ATTEMPTS, owner__isnull=False).update(
        status=Job.Status.QUEUED, message="The worker stopped. Waiting to start again."
    )
    stale.update(
        status=Job.Status.FAILED,
        finished_at=now,
        message=CUT_SHORT,
    )


def sweep() -> None:
    """Requeue jobs whose worker fell silent, and wake a worker for every queued job."""
    recover_silent()
    forget_the_long_silent()
    JobFilePart.objects.filter(job__finished_at__lt=timezone.now() - FILES_KEPT).delete()
    # Hours of fits can wait behind a running one, and need no new message every minute.
    slow = [name for name, kind in KINDS.items() if kind.queue]
    busy = Job.objects.filter(status=Job.Status.RUNNING, kind__in=slow).values("kind")
    queued = Job.objects.filter(status=Job.Status.QUEUED).exclude(kind__in=busy)
    for pk in queued.order_by("pk").values_list("pk", flat=True):
        wake_worker(pk)
