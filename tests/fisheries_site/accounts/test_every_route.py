"""Every route, as everyone, against the rules in `tests/support/rules.py`."""

import json
import re
from copy import deepcopy

import pytest
from django.db import connection
from django.test import Client
from drf_spectacular.generators import SchemaGenerator

from fisheries_site.accounts.roles import Role, Scope
from fisheries_site.accounts.services import create_token
from tests.support.routes import every_route
from tests.support.rules import NATIONAL, PUBLIC, RULES
from tests.support.world import MARKUP, lasting_world, undone

pytestmark = [pytest.mark.sqlite_only, pytest.mark.django_db]
# A name's markup, or a script or style that the Content Security Policy would block.
UNSAFE = (
    rf"""{MARKUP[:-1]}|<style|<script(?![^>]*(src=|application/json))|<[^<>]*\s(style|on\w+)=["']"""
)


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker):
    with lasting_world(django_db_blocker) as built:
        yield built


@pytest.fixture(autouse=True)
def quick(settings, monkeypatch):
    """Single sign-on is on, with no provider to call. Making the schema is slow, and is no gate."""
    settings.OIDC_ISSUER = "https://provider.invalid"
    monkeypatch.setattr("fisheries_site.accounts.sso._provider", lambda: None)
    monkeypatch.setattr(SchemaGenerator, "get_schema", lambda *args, **kwargs: {})


def outcome(client, method, route, world):
    """How the request ended, and whether it stored anything. Nothing that it does lasts."""
    rule, cookies, statements = RULES[route.name], deepcopy(client.cookies), set()
    body = json.dumps(rule.body) if route.is_api and method != "GET" else ""

    def note(execute, sql, *details):
        statements.add(sql.split()[0])
        return execute(sql, *details)

    with undone(), connection.execute_wrapper(note):
        reply = client.generic(method, route.address(rule, world), body, "application/json")
        content = reply.getvalue()
    client.cookies, stored = cookies, bool(statements & {"INSERT", "UPDATE", "DELETE"})
    assert "default-src 'none'" in reply["Content-Security-Policy"], route.name
    if "html" in reply.get("Content-Type", ""):
        assert not re.search(UNSAFE, content.decode()), route.name
    if reply.status_code == 401 or reply.get("Location", "").startswith("/login/?next="):
        return "log in", stored
    ends = {403: "refused", 404: "refused", 405: "no method"}
    return ends.get(reply.status_code, "failed" if reply.status_code >= 500 else "let in"), stored


def expected(who, rule, roles):
    if who == "anonymous" and PUBLIC not in (rule.read, rule.write):
        return "log in"
    if roles is None:
        return "no method"
    if who == "outsider":
        who = "analyst" if rule.of in NATIONAL or rule.is_open else None
    return "let in" if who in roles else "refused"


def ruled_routes():
    return [route for route in every_route() if route.name in RULES]


def test_every_route_has_a_rule_and_every_rule_a_route():
    assert {route.name for route in every_route()} == RULES.keys()
    assert [
        r.name for r in ruled_routes() if r.is_api and r.writes and RULES[r.name].write is None
    ] == []


def test_only_log_in_reset_the_manifest_and_health_are_public():
    public = [
        r.pattern for r in ruled_routes() if PUBLIC in (RULES[r.name].read, RULES[r.name].write)
    ]
    starts = ("/login/", "/password-reset/", "/manifest.webmanifest", "/health/")
    assert [pattern for pattern in public if not pattern.startswith(starts)] == []


@pytest.mark.parametrize("who", [*Role.values, "outsider", "anonymous"])
def test_each_role(world, browser_of, who):
    client, wrong = Client() if who == "anonymous" else browser_of(world[who]), []
    client.raise_request_exception = False
    for route in ruled_routes():
        rule = RULES[route.name]
        for method in ["GET", *route.writes]:
            roles = rule.read if method == "GET" else rule.write
            only_reads = method != "GET" and roles is None
            if only_reads and who not in ("administrator", "anonymous"):
                continue
            if who == "outsider" and not rule.of:
                continue  # with no row to find, they are just another analyst
            wanted = expected(who, rule, rule.read if only_reads else roles)
            found, stored = outcome(client, method, route, world)
            if found != wanted and not (only_reads and found == "no method"):
                wrong.append(f"{method} {route.name}: {found}, not {wanted}")
            if stored and (found != "let in" or method == "GET" or only_reads):
                wrong.append(f"{method} {route.name}: stored something")
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("scope", ["read", "edit"])
def test_each_scope_of_an_administrators_token(world, scope):
    secret = create_token(actor=world["administrator"], user=world["administrator"], scope=scope)
    client, wrong = Client(headers={"Authorization": f"Token {secret}"}), []
    for route in ruled_routes():
        is_enough = Scope.values.index(scope) >= Scope.values.index(RULES[route.name].scope)
        for method in route.writes if route.is_api else []:
            found, stored = outcome(client, method, route, world)
            if found != ("let in" if is_enough else "refused"):
                wrong.append(f"{method} {route.name}: {found}")
            if stored and (found != "let in" or RULES[route.name].scope == "read"):
                wrong.append(f"{method} {route.name}: stored something")
    assert not wrong, "\n".join(wrong)


def test_a_token_for_another_region_finds_none_of_these_rows(world):
    admin, south = world["administrator"], world["outsider"].regions.all()
    secret = create_token(actor=admin, user=admin, scope="edit", regions=south)
    client = Client(headers={"Authorization": f"Token {secret}"})
    assert {
        outcome(client, method, route, world)
        for route in ruled_routes()
        if route.is_api and (rule := RULES[route.name]).of and rule.of not in NATIONAL
        for method in ["GET"] * bool(rule.read) + route.writes
    } == {("refused", False)}
