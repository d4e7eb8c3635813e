"""Headers, deployment settings, and limits."""

import json
import os
import secrets
import subprocess
import sys

import pytest
from django.db import connection

from fisheries_site.accounts.services import create_token
from tests.support.building import add_user
from tests.support.committing import transactional_db  # noqa: F401
from tests.support.installation import Installation

pytestmark = pytest.mark.sqlite_only


def python(arguments, **settings):
    env = os.environ | {"DJANGO_SETTINGS_MODULE": "fisheries_site.settings", **settings}
    return subprocess.run(
        [sys.executable, *arguments], env=env, capture_output=True, text=True, timeout=300
    )


def test_the_content_security_policy(pages):
    reply = pages.get("/account/")
    assert set(reply["Content-Security-Policy"].split("; ")) == {
        *(f"{kind} 'none'" for kind in ("default-src", "base-uri", "frame-ancestors")),
        *(f"{kind}-src 'self'" for kind in ("script", "style", "connect", "manifest")),
        "form-action 'self'",
        "img-src 'self' data:",
    }
    assert (reply["X-Content-Type-Options"], reply["Referrer-Policy"]) == ("nosniff", "same-origin")
    assert "unsafe" not in pages.get("/api/v1/docs/")["Content-Security-Policy"]


def test_the_deployment_check_is_clean_with_https(tmp_path):
    key = secrets.token_urlsafe(50)
    installation = Installation(tmp_path, FISHERIES_HTTPS="on", FISHERIES_SECRET_KEY=key)
    assert "no issues (0 silenced)" in installation.run("check", "--deploy").stdout


def test_email_is_set_from_its_url():
    done = python(
        [
            "-c",
            "from fisheries_site.settings import *; print(EMAIL_HOST, EMAIL_USE_TLS, CAN_EMAIL)",
        ],
        FISHERIES_EMAIL_URL="smtp+tls://mail.example.org:587",
        FISHERIES_EMAIL_FROM="fish@example.org",
    )
    assert done.stdout == "mail.example.org True True\n"


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"FISHERIES_API_RATE": "20/s"}, "a number of requests a minute"),
        ({"FISHERIES_EMAIL_URL": "smtp://mail.example.org"}, "needs FISHERIES_EMAIL_FROM"),
        ({"FISHERIES_OIDC_ISSUER": "https://example.org"}, "needs FISHERIES_OIDC_CLIENT_ID"),
        ({"FISHERIES_OIDC_ISSUER": "http://example.org", "FISHERIES_OIDC_CLIENT_ID": "a"}, "https"),
    ],
)
def test_a_bad_setting_is_named(settings, complaint):
    done = python(["-c", "import fisheries_site.settings"], **settings)
    assert complaint in done.stderr.splitlines()[-1]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="The child is given a SQLite file")
@pytest.mark.usefixtures("transactional_db")
def test_enormous_requests_are_refused_within_a_cap_on_memory_and_time():
    user = add_user("administrator")
    done = python(
        ["-m", "tests.support.capped_requests", create_token(actor=user, user=user)],
        DATABASE_URL=f"sqlite:///{connection.settings_dict['NAME']}",
        OPENBLAS_NUM_THREADS="1",  # each would reserve memory of its own
    )
    assert done.returncode == 0, done.stderr
    ends = json.loads(done.stdout)
    expected = {
        "catch": (400, "from 0 to 1,000,000"),
        "catch to grade": (400, "from 0 to 1,000,000"),
        "digits": (400, "digits"),
        "passes": (400, "20 passes"),
        "body": (413, "2 MB"),
        "nesting": (400, "20 levels"),
        "nested field": (400, "20 levels"),
        "values": (400, "300,000 values"),
        "text": (400, "method"),
        "fish": (400, "10,000 fish"),
        "faults": (400, "items[0]"),
        "sections": (400, "5,000 sections"),
        "sites": (400, "500 elements"),
        "largest catch": (200, ""),
        "largest catch to grade": (200, ""),
    }
    assert ends.keys() == expected.keys()
    for name, (status, message, size_bytes) in ends.items():
        assert (status, expected[name][1] in message) == (expected[name][0], True), (name, message)
        assert size_bytes < 200_000, name
