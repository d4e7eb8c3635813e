import re
import secrets

import pytest
from django.core.management import CommandError, call_command

from fisheries_site.accounts.models import Token, User
from tests.support.building import add_user, region_named
from tests.support.reading import text_of

PASSWORD = secrets.token_urlsafe()


def with_token(client, secret):
    return client.get("/api/v1/sites/", headers={"Authorization": f"Token {secret}"}).status_code


def test_an_administrator_adds_a_user_who_can_log_in(browser_of, client):
    admin = browser_of(add_user("administrator"))
    typed = {"username": "new", "role": "manager", "is_active": "on", "new_password": PASSWORD}
    assert "Choose at least one region" in text_of(admin.post("/users/new/", typed))
    typed["regions"] = [region_named("North").pk]
    assert "too short" in text_of(admin.post("/users/new/", typed | {"new_password": "x"}))
    admin.post("/users/new/", typed)

    client.post("/login/", {"username": "new", "password": PASSWORD})
    assert "Manager in North" in text_of(client.get("/account/"))


def test_an_administrator_cannot_lock_themselves_out(browser_of):
    admin = add_user("administrator")
    typed = {"username": admin.username, "role": "officer", "all_regions": "on", "is_active": "on"}
    assert "your own rights" in text_of(browser_of(admin).post(f"/users/{admin.pk}/", typed))
    assert User.objects.get().role == "administrator"


def test_ten_wrong_passwords_lock_the_log_in(client, officer):
    officer.set_password(PASSWORD)
    officer.save()
    for password in ["wrong"] * 10 + [PASSWORD]:
        reply = client.post("/login/", {"username": officer.username, "password": password})
    assert "Too many attempts" in text_of(reply)


def test_a_token_is_hashed_and_ends_with_its_users_rights(client, officer, capsys):
    call_command("create_token", officer.username)
    (secret,) = capsys.readouterr().out.splitlines()
    assert secret not in str(list(Token.objects.values()))
    assert (with_token(client, secret), with_token(client, secret[:-1])) == (200, 401)
    User.objects.update(is_active=False)
    assert with_token(client, secret) == 401
    with pytest.raises(CommandError, match="no active user"):
        call_command("create_token", officer.username)


def test_only_its_owner_revokes_a_token(client, pages, browser_of):
    secret = re.search("[0-9a-f]{48}", pages.post("/account/", {"name": "GIS"}).text)[0]
    revoke = f"/account/tokens/{Token.objects.get().pk}/revoke/"
    browser_of(add_user("officer")).post(revoke)
    assert with_token(client, secret) == 200
    pages.post(revoke)
    assert with_token(client, secret) == 401
