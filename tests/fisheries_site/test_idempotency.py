from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from fisheries_site.accounts import kept_replies
from fisheries_site.accounts.models import KeptReply, Token
from fisheries_site.jobs.models import Job
from surveys.models import Site
from tests.support.building import add_survey, add_user, region_named

SITES, KEY = "/api/v1/sites/", {"Idempotency-Key": "first"}


@pytest.fixture
def ford(db):
    return {"region": region_named("North").pk, "name": "Ford"}


def test_a_repeat_gets_the_first_reply(api, ford):
    first, again = (api.post(SITES, ford, headers=KEY) for _ in range(2))
    assert (again.status_code, again.json(), again["ETag"]) == (201, first.json(), first["ETag"])
    assert ["Idempotent-Replayed" in reply for reply in (first, again)] == [False, True]
    assert Site.objects.count() == 1


def test_a_deletion_and_a_job_are_repeated_safely(api_of):
    api, path = api_of(add_user("analyst")), f"/api/v1/surveys/{add_survey().pk}/"
    assert [api.delete(path, headers=KEY).status_code for _ in range(2)] == [204, 204]
    for _ in range(2):
        api.post("/api/v1/dynamics/fits/fit-all/", headers={"Idempotency-Key": "second"})
    assert Job.objects.count() == 1


def test_a_key_is_for_one_request_by_one_user(api, api_of, ford):
    api.post(SITES, ford, headers=KEY)
    for path, body in ((SITES, ford | {"name": "Weir"}), ("/api/v1/reaches/", ford)):
        reply = api.post(path, body, headers=KEY)
        assert (reply.status_code, reply.json()["error"]["code"]) == (422, "key_reused")
    other = api_of(add_user("officer"))
    assert other.post(SITES, ford | {"name": "Weir"}, headers=KEY).status_code == 201


def test_a_reply_is_not_given_to_lesser_rights(api, ford):
    api.post(SITES, ford, headers=KEY)
    Token.objects.update(scope="read")
    assert api.post(SITES, ford, headers=KEY).status_code == 422
    Token.objects.all().delete()
    assert api.post(SITES, ford, headers=KEY).status_code == 401


def test_failures_and_calculators_keep_nothing(api, ford):
    assert api.post(SITES, ford | {"altitude_m": 1e9}, headers=KEY).status_code == 400
    assert api.post(SITES, {"name": " " * 2_000_001}, headers=KEY).status_code == 413
    assert api.post(SITES, ford, headers={"Idempotency-Key": "k" * 201}).status_code == 400
    assert (
        api.post("/api/v1/calculators/removal/", {"catches": [5]}, headers=KEY).status_code == 200
    )
    assert not KeptReply.objects.exists()
    assert api.post(SITES, ford, headers=KEY).status_code == 201


def test_the_write_goes_if_its_reply_cannot_be_kept(api, ford, monkeypatch):
    monkeypatch.setattr(kept_replies, "keep", lambda **given: 1 / 0)
    api.raise_request_exception = False
    assert api.post(SITES, ford, headers=KEY).status_code == 500
    assert not Site.objects.exists()


def test_keys_last_a_day(api, ford):
    for name in ("first", "second"):
        api.post(SITES, ford | {"name": name}, headers={"Idempotency-Key": name})
    KeptReply.objects.update(created_at=F("created_at") - timedelta(hours=25))
    assert api.post(SITES, ford, headers=KEY).status_code == 201
    assert [kept.key for kept in KeptReply.objects.all()] == ["first"]


def test_a_browser_can_use_a_key_but_still_needs_its_csrf_token(officer, ford):
    client, secret = Client(enforce_csrf_checks=True), "a" * 32
    client.force_login(officer, backend="django.contrib.auth.backends.ModelBackend")
    client.cookies["csrftoken"] = secret
    sent = [KEY | {"X-CSRFToken": secret}] * 2 + [KEY]
    replies = [client.post(SITES, ford, "application/json", headers=one) for one in sent]
    assert [reply.status_code for reply in replies] == [201, 201, 403]
