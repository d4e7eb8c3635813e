import re
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from fisheries_site.accounts.models import Token, User
from fisheries_site.jobs.models import Job
from tests.support.building import add_site, add_survey, add_user, region_named
from tests.support.reading import rows_of, text_of

SITES = "/api/v1/sites/"


def holding(secret):
    return Client(headers={"Authorization": f"Token {secret}"})


def status_with(secret):
    return holding(secret).get(SITES).status_code


@pytest.fixture
def command(capsys):
    def run(*arguments):
        call_command(*arguments)
        (line,) = capsys.readouterr().out.splitlines()
        return line

    return run


def test_a_token_is_hashed_and_ends_with_its_users_rights(officer, command):
    secret = command("create_token", officer.username)
    assert secret not in str(list(Token.objects.values()))
    assert list(Token.objects.values_list("scope", "region_ids", "expires_at")) == [
        ("all", None, None)
    ]
    assert (status_with(secret), status_with(secret[:-1])) == (200, 401)
    User.objects.update(is_active=False)
    assert status_with(secret) == 401
    with pytest.raises(CommandError, match="no active user"):
        command("create_token", officer.username)


def test_it_expires(officer, command):
    secret = command("create_token", officer.username, "--days", "2")
    assert timedelta(1.9) < Token.objects.get().expires_at - timezone.now() <= timedelta(2)
    assert status_with(secret) == 200
    Token.objects.update(expires_at=timezone.now())
    reply = holding(secret).get(SITES)
    assert (reply.status_code, "expired on" in reply.text) == (401, True)


def test_it_keeps_to_its_regions_and_to_its_users(db, command):
    user = add_user("officer", "North", "South")
    north, south = (add_survey(add_site(region=name)).site for name in ("North", "South"))
    job = Job.objects.create(kind="import", owner=user)
    client = holding(command("create_token", user.username, "--scope=edit", "--region=north"))

    def edit(site):
        return client.patch(f"{SITES}{site.pk}/", {"altitude_m": 9}, "application/json").status_code

    assert [row["id"] for row in client.get(SITES).json()["results"]] == [north.pk]
    assert [row["region"] for row in rows_of(client.get("/api/v1/exports/results.csv"))] == [
        "North"
    ]
    assert (edit(north), edit(south)) == (200, 404)
    assert {client.get(f"/api/v1/jobs/{end}").status_code for end in ("", f"{job.pk}/")} == {403}
    user.regions.set([south.region])
    assert client.get(SITES).json()["results"] == []


def test_a_scope_adds_nothing_to_a_role(db, command):
    client = holding(command("create_token", add_user("manager").username, "--scope=edit"))
    assert "Your role cannot" in client.post(SITES, {}, "application/json").text


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--region=North"], "Only a token that reads or edits"),
        (["--scope=read", "--region=South"], "South is not one of"),
        (["--scope=read", "--region=Mars"], "no region called Mars"),
        (["--days=0"], "1 to 3,650 days"),
        (["--name", "x" * 101], "at most 100 characters"),
    ],
)
def test_bad_options_make_no_token(officer, command, options, complaint):
    region_named("South")
    with pytest.raises(CommandError, match=complaint):
        command("create_token", officer.username, *options)
    assert not Token.objects.exists()


def test_the_account_page_makes_and_revokes_one(pages):
    typed = {"name": "<b>GIS", "days": "30", "regions": [region_named("North").pk]}
    assert "Only a token that reads or edits" in text_of(pages.post("/account/", typed))
    page = pages.post("/account/", typed | {"scope": "read"})
    secret, token = re.search("[0-9a-f]{48}", page.text)[0], Token.objects.get()
    assert f"<b>GIS {secret[:8]}… Read, in North" in text_of(page)
    assert (token.region_ids, bool(token.expires_at)) == (typed["regions"], True)
    assert status_with(secret) == 200
    pages.post(f"/account/tokens/{token.pk}/revoke/")
    assert status_with(secret) == 401


def test_an_administrator_and_a_command_revoke_them(officer, browser_of, command):
    secrets = [command("create_token", officer.username) for _ in range(3)]
    admin = browser_of(add_user("administrator"))
    revoke = f"/users/tokens/{Token.objects.last().pk}/revoke/"
    assert revoke in admin.get(f"/users/{officer.pk}/").text
    admin.post(revoke)
    with pytest.raises(CommandError, match=secrets[1][:8]):
        command("revoke_token", officer.username)
    command("revoke_token", officer.username, secrets[1][:8])
    assert list(map(status_with, secrets)) == [401, 401, 200]
    assert command("revoke_token", officer.username, "--all") == "Revoked 1 token."
    assert status_with(secrets[2]) == 401
