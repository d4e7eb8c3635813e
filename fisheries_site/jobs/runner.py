"""Claiming a job and seeing it through, on a worker or in a command."""

import logging
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.db.models.functions import Now
from django.utils import timezone

from fisheries_site.accounts.models import User
from fisheries_site.findings import Refused
from fisheries_site.jobs.heartbeat import beating
from fisheries_site.jobs.kinds import KINDS, Outcome, Progress
from fisheries_site.jobs.models import CUT_SHORT, MAX_ATTEMPTS, Job
from fisheries_site.jobs.presence import own_name
from fisheries_site.logs import labelled
from fisheries_site.outages import is_outage

OUTAGE = "The database was out of reach, or a disk was full."

log = logging.getLogger(__name__)


class Superseded(Exception):
    """The job was cancelled, or given to another worker while this one was silent."""


def run_queued(job_id: int) -> None:
    """Of any number of workers woken for one job, one runs it."""
    queued = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    job = queued.first()
    if job is None:
        return
    claimed = queued.filter(attempts=job.attempts).update(
        status=Job.Status.RUNNING, attempts=job.attempts + 1, heartbeat_at=Now(), worker=own_name()
    )
    if claimed:
        job.attempts += 1
        with labelled(job_id=job.pk):
            _run(job, job.owner or User.command_line(), None)


def run_here(*, kind: str, title: str, arguments: dict[str, Any], watch: Progress) -> Job:
    """Run a command's job in its own process, with no broker."""
    job = Job.objects.create(
        kind=kind,
        title=title[:300],
        arguments=arguments,
        status=Job.Status.RUNNING,
        attempts=1,
        heartbeat_at=Now(),
        worker=own_name(),
    )
    with labelled(job_id=job.pk):
        _run(job, User.command_line(), watch)
    job.refresh_from_db()
    return job


def _run(job: Job, actor: User, watch: Progress | None) -> None:
    ours = Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)

    def progress(fraction: float, message: str) -> None:
        if not ours.update(percent=int(100 * fraction), message=message, heartbeat_at=Now()):
            raise Superseded
        if watch:
            watch(fraction, message)

    log.info("Job %s (%s) started, attempt %s", job.pk, job.kind, job.attempts)
    try:
        with beating(lambda: ours.update(heartbeat_at=Now())):
            outcome = KINDS[job.kind].run(job, actor, progress)
    except Superseded:
        log.info("Job %s was cancelled, or given to another worker", job.pk)
        return
    except KeyboardInterrupt:
        if not watch:
            raise
        outcome = Outcome(False, CUT_SHORT, {})
    except (Refused, PermissionDenied) as refusal:
        outcome = Outcome(False, str(refusal), {})
    except Exception as error:
        if is_outage(error):
            log.warning("Job %s lost its database or disk: %s", job.pk, error)
            if not connection.in_atomic_block:
                connection.close()
            if not watch and job.attempts < MAX_ATTEMPTS:
                # The next sweep wakes a worker. If this write fails too, it finds the job silent.
                ours.update(status=Job.Status.QUEUED, message=f"{OUTAGE} Waiting to start again.")
                return
            message = f"{OUTAGE} {CUT_SHORT}"
        else:
            log.exception("Job %s failed", job.pk)
            message = (
                f"The work stopped on an unexpected error ({type(error).__name__}), which is in "
                "the log. What it finished is kept, and it is safe to run it again."
            )
        outcome = Outcome(False, message, {})
    with transaction.atomic():
        is_ours = ours.update(
            status=Job.Status.DONE if outcome.succeeded else Job.Status.FAILED,
            percent=100,
            message=outcome.message,
            report=outcome.report,
            finished_at=timezone.now(),
        )
        if is_ours and not outcome.keeps_files:
            job.file_parts.all().delete()
    log.info("Job %s %s", job.pk, "finished" if outcome.succeeded else "failed")
