import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fisheries_site.accounts.counters import seconds_to_wait
from tests.support.building import add_user
from tests.support.installation import _redis

pytestmark = [pytest.mark.sqlite_only, pytest.mark.usefixtures("frozen_counters")]
REGIONS = "/api/v1/regions/"


def test_a_user_waits_for_the_next_minute(api_of, officer, settings, frozen_counters):
    first, second, other = api_of(officer), api_of(officer), api_of(add_user("officer"))
    assert {first.get(REGIONS).status_code for _ in range(3)} == {200}
    settings.API_RATE = 2
    with CaptureQueriesContext(connection) as queries:
        replies = [client.get(REGIONS) for client in (first, second, other, first)]
    assert [reply.status_code for reply in replies] == [200, 200, 200, 429]
    assert (replies[3]["Retry-After"], replies[3].json()["error"]["code"]) == ("45", "throttled")
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    frozen_counters.now += 45
    assert first.get(REGIONS).status_code == 200


def allowed_at_once(tries, most):
    with ThreadPoolExecutor(8) as pool:
        return list(pool.map(lambda _: seconds_to_wait("a", most, 60), range(tries))).count(0)


def test_files_lose_no_count():
    assert allowed_at_once(400, 300) == 300


def test_redis_loses_no_count_and_forgets_them(settings, tmp_path, monkeypatch):
    monkeypatch.setattr("fisheries_site.accounts.counters.PATIENCE_S", 30)  # on a busy machine
    with _redis(tmp_path) as (settings.CELERY_BROKER_URL, client):
        assert allowed_at_once(400, 300) == 300
        (key,) = client.keys()
        assert 0 < client.ttl(key) <= 60


def test_a_silent_redis_is_tried_once_and_limits_nobody(settings, caplog):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.CELERY_BROKER_URL = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        assert [seconds_to_wait("a", 1, 60) for _ in range(5)] == [0] * 5
    assert caplog.text.count("Rate limits are off") == 1
