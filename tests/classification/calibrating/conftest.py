import pytest

from classification.calibrating.services import queue_fit, queue_publishing
from estimation.calibrating.spec import Spec
from estimation.models import Calibration
from fisheries_site.jobs.runner import run_queued
from surveys.species_names import SpeciesNames
from tests.support.building import ADMIN, add_user


def finished(job):
    run_queued(job.pk)
    job.refresh_from_db()
    return job


@pytest.fixture
def analyst(db):
    return add_user("analyst")


@pytest.fixture
def fit_job(db):
    def run(group="Salmon 0+", actor=ADMIN, **options):
        groups = SpeciesNames().groups(group)
        spec = Spec([g.species.pk for g in groups], groups[0].age_class, **options)
        return finished(queue_fit(actor=actor, spec=spec))

    return run


@pytest.fixture
def fitted(fit_job):
    def run(*arguments, **options):
        job = fit_job(*arguments, **options)
        assert job.status == "done", job.message
        return Calibration.objects.get(pk=job.report["calibration"])

    return run


@pytest.fixture
def publish(db):
    def run(calibration, action="publish", dry_run=False):
        job = queue_publishing(actor=ADMIN, calibration=calibration, action=action, dry_run=dry_run)
        assert finished(job).status == "done", job.message
        return job.report

    return run
