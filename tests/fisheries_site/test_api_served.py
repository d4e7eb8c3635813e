"""The API over HTTP: the examples in its manual, and requests that race."""

import json
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import requests

from fisheries_site.accounts.services import create_token
from surveys.api import serializers
from surveys.models import Site, Survey
from tests.support.building import add_site, add_user, region_named
from tests.support.committing import transactional_db  # noqa: F401

MANUAL = Path(__file__).parents[2] / "docs" / "api.md"


@pytest.fixture
def caller(live_server, transactional_db, monkeypatch):  # noqa: F811
    """The environment that the manual asks for."""
    monkeypatch.setenv("no_proxy", "localhost,127.0.0.1")
    user = add_user("officer", "North")
    secret = create_token(actor=user, user=user, scope="edit", days=7)
    return {"FISHERIES_URL": live_server.url, "FISHERIES_TOKEN": secret}


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    return [block for block in found if "create_token" not in block]


def run_twice(command, caller):
    for _ in range(2):
        done = subprocess.run(
            command, env=os.environ | caller, capture_output=True, text=True, timeout=120
        )
        assert (done.returncode, done.stderr) == (0, "")
    assert Survey.objects.count() == 1
    return done.stdout


@pytest.mark.sqlite_only
def test_the_curl_examples(caller):
    printed = run_twice(["sh", "-ec", "".join(blocks("sh"))], caller)
    results, removal, single_pass = json.loads(f"[{printed.replace('}{', '},{')}]")
    assert (results["results"][0]["grade"], round(removal["estimate"])) == ("B", 91)
    assert single_pass["status"] == "ok"


@pytest.mark.sqlite_only
def test_the_python_example(caller):
    (example,) = blocks("python")
    assert run_twice([sys.executable, "-IS", "-c", example], caller) == "Atlantic salmon 0+ 91 B\n"
    assert Survey.objects.get().notes == "Checked against the sheet"


@pytest.fixture
def race(caller, monkeypatch):
    """Send requests at once. Each save dawdles, so that all have begun before one commits."""
    save = serializers.save_site
    monkeypatch.setattr(serializers, "save_site", lambda **given: time.sleep(0.3) or save(**given))

    def run(method, route, bodies, headers):
        address = f"{caller['FISHERIES_URL']}/api/v1/{route}"
        headers = headers | {"Authorization": f"Token {caller['FISHERIES_TOKEN']}"}

        def send(body):
            return requests.request(method, address, json=body, headers=headers, timeout=60)

        with ThreadPoolExecutor(len(bodies)) as pool:
            return list(pool.map(send, bodies))

    return run


def test_duplicates_at_once_do_the_work_once(race):
    ford = {"region": region_named("North").pk, "name": "Ford"}
    replies = race("POST", "sites/", [ford] * 4, {"Idempotency-Key": "one"})
    assert {(r.status_code, r.json()["id"]) for r in replies} == {(201, Site.objects.get().pk)}
    assert sum("Idempotent-Replayed" in reply.headers for reply in replies) == 3


def test_of_edits_at_once_with_one_etag_one_wins(race):
    edits = [{"altitude_m": metres} for metres in range(4)]
    replies = race("PATCH", f"sites/{add_site().pk}/", edits, {"If-Match": '"1"'})
    statuses = [reply.status_code for reply in replies]
    assert sorted(statuses) == [200, 412, 412, 412]
    assert Site.objects.get().altitude_m == statuses.index(200)


def test_bulk_edits_in_opposite_orders_both_end(race):
    first, second = add_site().pk, add_site().pk
    bodies = [
        {"items": [{"id": pk, "altitude_m": metres} for pk in ids]}
        for metres, ids in enumerate([(first, second), (second, first)])
    ]
    assert [reply.status_code for reply in race("POST", "sites/bulk/", bodies, {})] == [200, 200]
    assert len(set(Site.objects.values_list("altitude_m", "version"))) == 1
