from fisheries_site.celery import app


@app.task(name="calibrations.propose_refits")
def propose_refits() -> None:
    from classification.calibrating import services

    services.propose_refits()


@app.task(name="regrading.help")
def help_with(job_id: int) -> None:
    from classification import regrading

    regrading.help_with(job_id)
