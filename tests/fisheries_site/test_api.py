"""What every route of the API shares."""

import pytest
from django.core.management import call_command
from django.test import Client

REMOVAL = "/api/v1/calculators/removal/"


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "code"),
    [
        ("GET", "/api/v1/nothing/", "", 404, "not_found"),
        ("GET", "/api/v1/sites/?cursor=cD1hYmM=", "", 404, "not_found"),
        ("GET", "/api/v1/sites/?" + "q=a&" * 20_000, "", 400, "parse_error"),
        ("GET", REMOVAL, "", 405, "method_not_allowed"),
        ("POST", REMOVAL, "{", 400, "parse_error"),
        ("POST", REMOVAL, '{"catches": [NaN]}', 400, "parse_error"),
        ("POST", REMOVAL, '{"\\ud800": 1}', 400, "parse_error"),
        ("POST", REMOVAL, "[" * 100_000, 400, "parse_error"),
        ("POST", REMOVAL, "[]", 400, "invalid"),
        ("POST", REMOVAL, "null", 400, "invalid"),
        ("POST", REMOVAL, " " * 2_000_001, 413, "too_large"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_one_error_format(api, method, path, body, status, code):
    reply = api.generic(method, path, body, "application/json")
    error = reply.json()["error"]
    assert (reply.status_code, error["code"]) == (status, code)
    assert error.keys() == {"code", "message", "details"}


def test_a_browser_needs_its_csrf_token(officer):
    client = Client(enforce_csrf_checks=True)
    client.force_login(officer, backend="django.contrib.auth.backends.ModelBackend")
    assert client.get("/api/v1/sites/").status_code == 200
    assert client.post(REMOVAL, {"catches": [5, 1]}, "application/json").status_code == 403


def test_an_oversized_upload_is_refused_unread(pages):
    reply = pages.generic("POST", "/imports/", CONTENT_LENGTH="500000001")
    assert (reply.status_code, "at most 500 MB" in reply.text) == (413, True)


def test_the_schema_is_valid_openapi(db, capsys):
    call_command("spectacular", validate=True, fail_on_warn=True)
    schema = capsys.readouterr().out
    for route in ("sites", "surveys", "results", "calculators/probability-of-class"):
        assert f"/api/v1/{route}/:" in schema
