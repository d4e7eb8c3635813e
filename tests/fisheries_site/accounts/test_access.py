"""The gate, as each role meets it in pages, the API and exports."""

import re
from uuid import UUID

import pytest
from django.urls import URLResolver, get_resolver

from fisheries_site.accounts.access import can
from fisheries_site.accounts.roles import Action, Role
from tests.support.building import add_site, add_survey, add_user, everything_stored
from tests.support.reading import faults_of, rows_of

EDITORS = {"officer", "analyst", "administrator"}
ANALYSTS = {"analyst", "administrator"}
APPROVERS = {"manager", "administrator"}
# Each is a method, a path, and the roles that may use it in their own region.
RECORD_RULES = [
    ("get", "/sites/{site}/", set(Role)),
    ("get", "/surveys/{survey}/", set(Role)),
    ("get", "/api/v1/sites/{site}/", set(Role)),
    ("get", "/api/v1/surveys/{survey}/", set(Role)),
    ("get", "/sites/{site}/surveys/new/", EDITORS),
    ("post", "/sites/{site}/edit/", EDITORS),
    ("post", "/sites/{site}/delete/", EDITORS),
    ("post", "/surveys/{survey}/edit/", EDITORS),
    ("post", "/surveys/{survey}/delete/", EDITORS),
    ("post", "/surveys/{survey}/estimator/", EDITORS),
    ("post", "/api/v1/surveys/{survey}/estimator/", EDITORS),
    ("get", "/api/v1/surveys/{survey}/estimator/", set(Role)),
    ("get", "/surveys/{survey}/history/", set(Role)),
    ("get", "/sites/{site}/history/", set(Role)),
    ("post", "/surveys/{survey}/edit/preview/", EDITORS),
    ("post", "/surveys/{survey}/attachments/", EDITORS),
    ("post", "/sites/{site}/merge/", EDITORS),
    ("post", "/surveys/{survey}/return/1/", APPROVERS),
    ("post", "/api/v1/surveys/{survey}/return/", APPROVERS),
    ("patch", "/api/v1/sites/{site}/", EDITORS),
    ("patch", "/api/v1/surveys/{survey}/", EDITORS),
    ("delete", "/api/v1/surveys/{survey}/", EDITORS),
    ("post", "/surveys/{survey}/approve/1/", APPROVERS),
    ("post", "/api/v1/surveys/{survey}/approve/", APPROVERS),
]
OTHER_RULES = [
    *(("post", path, EDITORS) for path in ("/sites/new/", "/surveys/new/", "/imports/")),
    *(("post", path, EDITORS) for path in ("/api/v1/sites/", "/api/v1/surveys/")),
    *(("get", path, EDITORS) for path in ("/drafts/", "/sites/for-sheet.json")),
    *(("get", path, ANALYSTS) for path in ("/calibrations/", "/calibrations/compare/")),
    *(("post", f"/calibrations/{name}/", ANALYSTS) for name in ("new", "load")),
    *(("post", f"/api/v1/calibrations/{name}/", ANALYSTS) for name in ("fit", "load")),
    *(("get", f"/dynamics/{name}/", EDITORS) for name in ("new", "upload")),
    *(("post", f"/api/v1/dynamics/{name}/", EDITORS) for name in ("data", "data/upload", "fits")),
    *(("post", path, EDITORS) for path in ("/reaches/new/", "/api/v1/reaches/")),
    ("post", "/dynamics/fit-all/", ANALYSTS),
    ("post", "/length-weight/", {"administrator"}),  # an analyst needs all regions
    *(("get", path, {"administrator"}) for path in ("/users/", "/users/new/")),
]


def status(client, method, path, survey):
    path = path.format(site=survey.site_id, survey=survey.pk)
    return client.generic(method.upper(), path).status_code


def every_path(patterns, prefix="/"):
    for entry in patterns:
        path = prefix + re.sub(
            r"\(\?P<.*?\)|<.*?>", "1", str(entry.pattern).replace("<uuid:key>", str(UUID(int=1)))
        ).strip("^$")
        if isinstance(entry, URLResolver):
            yield from every_path(entry.url_patterns, path)
        else:
            yield path


def test_only_log_in_and_health_open_without_a_log_in(client, db):
    replies = {path: client.get(path) for path in every_path(get_resolver().url_patterns)}
    assert {"/surveys/1/edit/", "/api/v1/surveys/1/", "/api/v1/schema/"} < replies.keys()
    assert {
        path
        for path, reply in replies.items()
        if reply.status_code != 401 and not reply.get("Location", "").startswith("/login/?next=")
    } == {"/login/", "/health/", "/manifest.webmanifest"}


@pytest.mark.parametrize("role", Role.values)
def test_each_role_in_its_own_region(browser_of, role):
    client = browser_of(add_user(role, *["North"] * (role != "administrator")))
    survey = add_survey()
    before = everything_stored()
    for method, path, roles in RECORD_RULES + OTHER_RULES:
        if role not in roles:
            assert status(client, method, path, survey) == 403, path
    assert everything_stored() == before
    for method, path, roles in RECORD_RULES + OTHER_RULES:
        if role in roles:
            survey = survey if method == "get" else add_survey()
            assert status(client, method, path, survey) in (200, 204, 302, 400), path


@pytest.mark.parametrize("role", ["officer", "manager", "analyst"])
def test_another_regions_records_are_not_found(browser_of, role):
    client, survey = browser_of(add_user(role, "North")), add_survey(add_site(region="South"))
    before = everything_stored()
    for method, path, roles in RECORD_RULES:
        assert status(client, method, path, survey) in ([404] if role in roles else [403, 404]), (
            path
        )
    assert everything_stored() == before


@pytest.mark.parametrize("regions", [["North"], ["North", "South"], []])
def test_lists_and_exports_hold_only_the_users_regions(browser_of, regions):
    every = ["North", "South", "Wales"]
    for name in every:
        add_survey(add_site(f"{name} ford", region=name, river=f"{name} beck"))
    client, expected = browser_of(add_user("officer", *regions)), regions or every
    pages = ["/", "/sites/", "/surveys/", "/surveys/new/", "/sites/for-sheet.json", "/imports/"]
    for path in pages + [f"/api/v1/{name}/" for name in ("regions", "rivers", "sites", "results")]:
        assert [name for name in every if name in client.get(path).text] == expected, path
    assert len(client.get("/api/v1/surveys/").json()["results"]) == len(expected)
    assert [row["region"] for row in rows_of(client.get("/results.csv"))] == expected


def test_a_write_cannot_name_another_region(api):
    site = add_site(region="South")
    assert "region" in faults_of(
        api.post("/api/v1/sites/", {"name": "A", "region": site.region_id})
    )
    assert "site" in faults_of(
        api.post("/api/v1/surveys/", {"site": site.pk, "date": "2020-08-04"})
    )


def test_analysts_calibrate_and_publishing_needs_all_regions(db):
    users = [add_user("officer"), add_user("analyst", "North"), add_user("analyst")]
    assert [can(user, Action.CALIBRATE) for user in users] == [False, True, True]
    assert [can(user, Action.PUBLISH) for user in users] == [False, False, True]
