"""Lock-out, and changing and resetting a password."""

import re
import secrets
import threading
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import F
from django.test import Client

from tests.support.building import add_user
from tests.support.programs import free_port
from tests.support.reading import text_of

PASSWORD, NEW = secrets.token_urlsafe(), secrets.token_urlsafe()
TWICE = {"new_password1": NEW, "new_password2": NEW}


@pytest.fixture
def user(officer, settings, frozen_counters):
    settings.CAN_EMAIL = True
    officer.email = "Ann@example.org"
    officer.set_password(PASSWORD)
    officer.save()
    return officer


def log_in(user, password):
    return Client().post("/login/", {"username": user.username, "password": password})


def lock_out(user):
    assert [log_in(user, "wrong").status_code for _ in range(10)] == [200] * 9 + [429]
    assert "Too many attempts" in text_of(log_in(user, PASSWORD))


def ask(email):
    reply = Client().post("/password-reset/", {"email": email}, follow=True)
    for thread in threading.enumerate():
        if thread.name == "email":
            thread.join()
    return text_of(reply)


def link_in(email):
    return re.search(r"http://testserver(\S+)", email.body)[1]


def test_a_lock_out_ends_after_15_minutes(user):
    lock_out(user)
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert log_in(user, PASSWORD).status_code == 302


def test_an_administrator_unlocks_a_user(user, browser_of):
    admin = browser_of(add_user("administrator"))
    lock_out(user)
    assert f"{user.username} Locked out" in text_of(admin.get("/users/"))
    assert "Unlock" in text_of(admin.get(f"/users/{user.pk}/"))
    admin.post(f"/users/{user.pk}/unlock/")
    assert "Locked out" not in text_of(admin.get("/users/"))
    assert log_in(user, PASSWORD).status_code == 302


def test_overlong_text_is_refused_unchecked(user, client):
    page = text_of(client.post("/login/", {"username": "u" * 5000, "password": "p" * 5000}))
    assert re.findall(r"at most (\d+) characters", page)[:2] == ["150", "1000"]
    assert not AccessAttempt.objects.exists()


def test_a_change_of_password_ends_other_sessions(user, browser_of):
    here, there = browser_of(user), browser_of(user)
    here.post("/account/password/", TWICE | {"old_password": PASSWORD})
    assert [client.get("/account/").status_code for client in (here, there)] == [200, 302]
    assert log_in(user, NEW).status_code == 302


def test_a_link_resets_a_password_once_and_unlocks(user, client, mailoutbox):
    lock_out(user)
    ask("ann@example.org")
    (email,) = mailoutbox
    assert email.to == [user.email]
    form = client.get(link_in(email))["Location"]
    assert "no longer works" in text_of(Client().post(form, TWICE))
    assert "too short" in text_of(client.post(form, dict.fromkeys(TWICE, "x")))
    assert "has been changed" in text_of(client.post(form, TWICE, follow=True))
    assert [log_in(user, password).status_code for password in (PASSWORD, NEW)] == [200, 302]
    assert "no longer works" in text_of(Client().get(link_in(email), follow=True))


def test_a_link_lasts_an_hour(user, client, mailoutbox, monkeypatch):
    ask(user.email)
    later = PasswordResetTokenGenerator()._now() + timedelta(minutes=61)
    monkeypatch.setattr(PasswordResetTokenGenerator, "_now", lambda self: later)
    assert "no longer works" in text_of(client.get(link_in(mailoutbox[0]), follow=True))


def test_the_page_is_the_same_for_a_stranger_and_for_repeats(user, mailoutbox):
    assert len({ask(email) for email in [user.email] * 5 + ["nobody@example.org"]}) == 1
    assert len(mailoutbox) == 3


def test_a_mail_outage_is_only_logged(user, settings, caplog):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    assert "Check your email" in ask(user.email)
    assert "Failed to send" in caplog.text


def test_with_no_email_the_page_says_whom_to_ask(user, settings, mailoutbox):
    settings.CAN_EMAIL = False
    assert "Ask an administrator" in ask(user.email)
    assert mailoutbox == []
