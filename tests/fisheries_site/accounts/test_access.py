"""What the gate lets into lists and writes. `test_every_route` has who may use each route."""

import pytest

from fisheries_site.accounts.access import can
from fisheries_site.accounts.roles import Action
from tests.support.building import add_site, add_survey, add_user
from tests.support.reading import faults_of, rows_of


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
