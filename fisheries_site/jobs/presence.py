"""Which workers and schedulers are running. Each says so in the database, and in a file."""

import os
import socket
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import Error
from django.db.models import Q
from django.db.models.functions import Now
from django.utils import timezone

from fisheries_site.jobs.heartbeat import beating, silent_before
from fisheries_site.jobs.kinds import KINDS
from fisheries_site.jobs.models import Process

SILENT_KEPT = timedelta(days=1)


def own_name() -> str:
    return f"{socket.gethostname()[:180]}:{os.getpid()}"


@contextmanager
def announced(queues: list[str]) -> Iterator[None]:
    """A scheduler has no queues. A process that is killed leaves its row, which falls silent."""
    name, values = own_name(), {"queues": queues, "started_at": timezone.now(), "seen_at": Now()}

    def beat() -> None:
        if not Process.objects.filter(name=name).update(**values):
            Process.objects.create(name=name, **values)
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        settings.HEARTBEAT_FILE.touch()

    with beating(beat, at_once=True):
        yield
    with suppress(Error):
        Process.objects.filter(name=name).delete()


def processes() -> Any:
    return Process.objects.annotate(is_live=Q(seen_at__gte=silent_before()))


def queue_of(kind: str) -> str:
    return (kind in KINDS and KINDS[kind].queue) or settings.CELERY_TASK_DEFAULT_QUEUE


def workers_by_queue(live: Iterable[Process]) -> dict[str, int]:
    served = [queue for process in live for queue in process.queues]
    return {queue: served.count(queue) for queue in sorted(set(map(queue_of, KINDS)))}


def forget_the_long_silent() -> None:
    Process.objects.filter(seen_at__lt=Now() - SILENT_KEPT).delete()
