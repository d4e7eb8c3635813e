"""Breaking the services of docker-compose.yml, which run here as processes.

A lock on the last table that a write touches holds it halfway, however fast it would be.
"""

import itertools
import re
import shutil
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import NamedTuple

import psycopg
import pytest
import redis
from celery import Celery

from classification.models import BOUNDARIES, CalibrationCheck, Publication, Result, SiteHistory
from estimation.models import Calibration
from fisheries_site.jobs.models import Job
from surveys.models import Revision, Survey
from tests.support.compose import deployed
from tests.support.programs import wait_until
from tests.support.simulating import sheet
from tests.support.visiting import Visitor
from tests.support.with_postgres import OWNER

pytestmark = pytest.mark.sqlite_only
FIT = {"species": ["Salmon"], "age_class": "0+", "year_to": 1980}
ENTERED = dict(zip(BOUNDARIES, (1, 2, 3, 4), strict=True), source="Invented")
_years = itertools.count(1981)


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with deployed(tmp_path_factory.mktemp("compose"), FISHERIES_HEARTBEAT_SECONDS="0.4") as running:
        yield running


@pytest.fixture(scope="module")
def admin(deployment):
    password = re.search(r"with the password (\w+)", deployment.log("setup"))[1]
    admin = Visitor(deployment.url, "admin", password)
    admin.done(admin.confirm(admin.done(admin.upload(sheet(30, year=1980)))["id"]))
    return admin


@pytest.fixture(autouse=True)
def mended(deployment):
    """So that one failure does not become many."""
    yield
    if not deployment.cluster.is_up:
        deployment.cluster.start()
    for name in deployment.services:
        deployment.up(name)


def count(deployment, model):
    return deployment.query(f"SELECT count(*) FROM {model._meta.db_table}")[0][0]


def attempts_at(deployment, job_id):
    return deployment.query(f"SELECT attempts FROM {Job._meta.db_table} WHERE id = %s", job_id)[0][
        0
    ]


@contextmanager
def holding_up(deployment, model):
    """Gives a function that waits until a writer is stuck on the model's table."""
    table = model._meta.db_table
    stuck = "SELECT pid FROM pg_locks WHERE relation = %s::regclass AND NOT granted"
    with closing(deployment.connect()) as holder:
        holder.execute(f"LOCK TABLE {table} IN SHARE MODE")
        yield lambda: wait_until(lambda: deployment.query(stuck, table))


def new_survey(admin):
    site = admin.listed("sites/")[0]["id"]
    catches = [{"species": "Roach", "counts": [9, 4, 1]}]
    return {"site": site, "date": f"{next(_years)}-08-04", "area_m2": 200, "catches": catches}


def assert_unavailable(reply):
    assert (reply.status_code, reply.headers["Retry-After"]) == (503, "30")
    assert "Nothing is left half saved" in reply.text
    if "/api/" in reply.url:
        assert reply.json()["error"]["code"] == "unavailable"


class Work(NamedTuple):
    start: Callable[[], int]  # gives the job's id
    last_written: type  # the model where it is held up, with the rest of its writes made
    adds: dict[type, int]  # the rows that it adds when it is done once


def importing(admin):
    preview = admin.done(admin.upload(sheet(30, year=next(_years))))["id"]
    return Work(lambda: admin.confirm(preview), Result, {Survey: 30, Revision: 30})


def calibrating(admin):
    adds = {Calibration: 1, CalibrationCheck: 1}
    return Work(lambda: admin.api("calibrations/fit/", FIT)["id"], CalibrationCheck, adds)


def publishing(admin):
    fitted = admin.done(calibrating(admin).start())["report"]["calibration"]
    path = f"calibrations/{fitted}/publish/"
    return Work(lambda: admin.api(path, {})["id"], Publication, {Publication: 1, Result: 0})


def regrading(admin):
    (fry,) = admin.api("dashboard/summary/")["rows"]
    scheme = admin.api("schemes/", ENTERED | {"group": fry["group_code"]})["id"]
    path = f"schemes/{scheme}/publish/"
    return Work(lambda: admin.api(path, {})["id"], SiteHistory, {Result: 0, SiteHistory: 0})


def counts(deployment, work):
    return {model: count(deployment, model) for model in work.adds}


def assert_done_once(deployment, admin, work, job_id, before):
    admin.done(job_id)
    assert counts(deployment, work) == {model: before[model] + n for model, n in work.adds.items()}
    graded = {result["survey"] for result in admin.listed("results/")}
    assert len(graded) == count(deployment, Survey)
    (shown,) = admin.api("dashboard/summary/")["rows"]
    assert (shown["surveys"], shown["regrading"]) == (len(graded), 0)


def test_every_service_is_up_with_no_disk_in_common(deployment, admin):
    ready = admin.get("/health/ready/").json()
    workers = {"dynamics": 1, "fisheries": 1}
    assert ready == {"status": "ok", "broker": True, "scheduler": True, "workers": workers}
    page = admin.get("/operations/").text
    assert "every queue has a worker" in page
    assert admin.get(re.search(r'href="(/static/css/base[^"]+)"', page)[1]).status_code == 200
    for name in ("worker", "dynamics", "scheduler"):
        assert [path.name for path in (deployment.folder / name / "data").iterdir()] == [
            "heartbeat"
        ]


def test_a_request_can_be_followed_to_its_worker_in_the_logs(deployment, admin):
    reply = admin.post(
        "/api/v1/calibrations/fit/?key=private", json=FIT, headers={"X-Request-ID": "from-a-proxy"}
    )
    job_id = admin.done(reply.json()["id"])["id"]
    queued, access = (
        line for line in deployment.log_lines("web") if line.get("request_id") == "from-a-proxy"
    )
    assert (queued["job_id"], access["status"], access["user_id"]) == (job_id, 202, 1)
    assert any(line.get("job_id") == job_id for line in deployment.log_lines("worker"))
    assert "private" not in deployment.log("web")


@pytest.mark.parametrize("prepare", [importing, calibrating, publishing, regrading])
def test_a_job_outlives_its_worker(deployment, admin, prepare):
    work = prepare(admin)
    before = counts(deployment, work)
    with holding_up(deployment, work.last_written) as until_stuck:
        job_id = work.start()
        until_stuck()
        deployment.kill("worker")
    assert counts(deployment, work) == before
    deployment.start("worker")
    assert_done_once(deployment, admin, work, job_id, before)
    assert attempts_at(deployment, job_id) >= 2


def test_surveys_save_and_jobs_wait_while_the_broker_is_down(deployment, admin):
    work = calibrating(admin)
    before = counts(deployment, work)
    deployment.kill("redis")
    assert not deployment.is_healthy("redis")
    survey, job_id = admin.api("surveys/", new_survey(admin)), work.start()
    assert admin.listed("results/", survey=survey["id"], species="Roach")[0]["estimate"] == 14
    ready = admin.get("/health/ready/")
    assert (ready.status_code, ready.json()["broker"]) == (200, False)
    assert "The broker does not answer" in admin.get("/operations/").text
    assert admin.api(f"jobs/{job_id}/")["status"] == "queued"
    deployment.start("redis")
    assert_done_once(deployment, admin, work, job_id, before)


def test_a_job_runs_though_the_broker_is_emptied(deployment, admin):
    work = calibrating(admin)
    before = counts(deployment, work)
    deployment.kill("worker")
    job_id = work.start()
    wait_until(lambda: not admin.get("/health/ready/").json()["workers"]["fisheries"], pause=0.5)
    assert "No worker is serving the queue fisheries" in admin.get("/operations/").text
    wait_until(lambda: not deployment.is_healthy("worker"))
    with redis.Redis.from_url(deployment.environment("web")["CELERY_BROKER_URL"]) as broker:
        assert broker.llen("fisheries")
        broker.flushall()
    deployment.start("worker")
    assert_done_once(deployment, admin, work, job_id, before)


def test_a_message_delivered_again_does_no_more_work(deployment, admin, monkeypatch):
    work = calibrating(admin)
    before = counts(deployment, work)
    # Celery prefers this variable to its arguments.
    monkeypatch.setenv("CELERY_BROKER_URL", deployment.environment("web")["CELERY_BROKER_URL"])
    sender = Celery(set_as_current=False, fixups=[])
    with sender.connection_for_write() as broker:
        with holding_up(deployment, work.last_written) as until_stuck:
            job_id = work.start()
            until_stuck()
            # The other worker meets it while it runs, and this one when it has finished.
            for queue in ("dynamics", "fisheries"):
                sender.send_task("jobs.run", [job_id], queue=queue, connection=broker)
            wait_until(lambda: not broker.default_channel.client.llen("dynamics"))
        admin.done(admin.upload(sheet(1)))  # behind the second message
    assert_done_once(deployment, admin, work, job_id, before)
    assert attempts_at(deployment, job_id) == 1


def test_the_database_crashes_under_a_survey_and_an_import(deployment, admin):
    work, survey = importing(admin), new_survey(admin)
    before = counts(deployment, work)
    with ThreadPoolExecutor() as pool, holding_up(deployment, Result) as until_stuck:
        saving = pool.submit(admin.post, "/api/v1/surveys/", json=survey)
        until_stuck()
        job_id = work.start()
        waiting = "SELECT DISTINCT pid FROM pg_locks WHERE NOT granted"
        wait_until(lambda: len(deployment.query(waiting)) == 2)
        deployment.cluster.stop()
    assert_unavailable(saving.result())
    assert_unavailable(admin.get("/surveys/"))  # in the middleware that finds the user
    assert admin.get("/health/ready/").json() == {"status": "no database"}
    assert not deployment.is_healthy("web")
    assert not deployment.is_healthy("postgres")

    deployment.cluster.start()
    # Every thread of the server has a connection from before the crash.
    assert {admin.get("/api/v1/regions/").status_code for _ in range(20)} == {200}
    assert admin.listed("surveys/", year=survey["date"][:4]) == []
    assert_done_once(deployment, admin, work, job_id, before)
    admin.api("surveys/", survey)
    for name in deployment.processes:
        assert not any(secret in deployment.log(name) for secret in deployment.secrets)


@pytest.mark.skipif(not shutil.which("prlimit"), reason="needs Linux's prlimit")
def test_the_disk_of_the_database_fills_under_a_survey(deployment, admin):
    survey, before = new_survey(admin), count(deployment, Revision)
    with ThreadPoolExecutor() as pool, holding_up(deployment, Result) as until_stuck:
        saving = pool.submit(admin.post, "/api/v1/surveys/", json=survey)
        until_stuck()
        ((writer,),) = deployment.query("SELECT pid FROM pg_locks WHERE NOT granted")
        subprocess.run(["prlimit", f"--pid={writer}", "--fsize=0"], user=OWNER, check=True)
    assert_unavailable(saving.result())

    def recovered():
        try:
            return count(deployment, Revision) == before
        except psycopg.OperationalError:
            return False

    wait_until(recovered)
    assert admin.listed("surveys/", year=survey["date"][:4]) == []
    admin.api("surveys/", survey)
