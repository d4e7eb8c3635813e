"""Claiming a job and seeing it through, on a worker or in a command."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from fisheries_site.accounts.models import User
from fisheries_site.findings import Refused
from fisheries_site.jobs.kinds import KINDS, Outcome, Progress
from fisheries_site.jobs.models import CUT_SHORT, Job

HEARTBEAT_SECONDS = 10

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
        status=Job.Status.RUNNING, attempts=job.attempts + 1, heartbeat_at=timezone.now()
    )
    if claimed:
        job.attempts += 1
        _run(job, job.owner or User.command_line(), None)


def run_here(*, kind: str, title: str, arguments: dict[str, Any], watch: Progress) -> Job:
    """Run a command's job in its own process, with no broker."""
    job = Job.objects.create(
        kind=kind,
        title=title[:300],
        arguments=arguments,
        status=Job.Status.RUNNING,
        attempts=1,
        heartbeat_at=timezone.now(),
    )
    _run(job, User.command_line(), watch)
    job.refresh_from_db()
    return job


def _run(job: Job, actor: User, watch: Progress | None) -> None:
    ours = Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)

    def progress(fraction: float, message: str) -> None:
        if not ours.update(
            percent=int(100 * fraction), message=message, heartbeat_at=timezone.now()
        ):
            raise Superseded
        if watch:
            watch(fraction, message)

    try:
        with _heartbeat(ours):
            outcome = KINDS[job.kind].run(job, actor, progress)
    except Superseded:
        return
    except KeyboardInterrupt:
        if not watch:
            raise
        outcome = Outcome(False, CUT_SHORT, {})
    except (Refused, PermissionDenied) as refusal:
        outcome = Outcome(False, str(refusal), {})
    except Exception as error:
        log.exception("Job %s failed", job.pk)
        message = (
            f"The work stopped on an unexpected error ({type(error).__name__}), which is in the "
            "log. What it finished is kept, and it is safe to run it again."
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


@contextmanager
def _heartbeat(ours: QuerySet[Job]) -> Iterator[None]:
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(HEARTBEAT_SECONDS):
            with suppress(DatabaseError):
                ours.update(heartbeat_at=timezone.now())
            connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
