from typing import Any

from celery.signals import worker_ready

from fisheries_site.celery import app
from fisheries_site.jobs import runner, services


@app.task(name="jobs.run")
def run(job_id: int) -> None:
    runner.run_queued(job_id)


@app.task(name="jobs.sweep")
def sweep() -> None:
    services.sweep()


@worker_ready.connect
def sweep_at_start(**details: Any) -> None:
    sweep.delay()
