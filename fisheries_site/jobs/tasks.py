import atexit
import logging
from contextlib import ExitStack
from typing import Any

from celery.signals import beat_init, worker_ready
from django.db import Error

from fisheries_site.celery import app
from fisheries_site.jobs import presence, runner, services
from fisheries_site.outages import is_outage

log = logging.getLogger(__name__)


@app.task(name="jobs.run")
def run(job_id: int) -> None:
    try:
        runner.run_queued(job_id)
    except Error as error:
        if not is_outage(error):
            raise
        log.warning("Job %s waits for a sweep: the database cannot be used (%s)", job_id, error)


@app.task(name="jobs.sweep")
def sweep() -> None:
    try:
        services.sweep()
    except Error as error:
        if not is_outage(error):
            raise
        log.warning("A sweep was missed: the database cannot be used (%s)", error)


@worker_ready.connect
def start_worker(**details: Any) -> None:
    _announce_until_exit(sorted(app.amqp.queues.consume_from))
    sweep.delay()


@beat_init.connect
def start_scheduler(**details: Any) -> None:
    _announce_until_exit([])


def _announce_until_exit(queues: list[str]) -> None:
    stack = ExitStack()
    stack.enter_context(presence.announced(queues))
    atexit.register(stack.close)
