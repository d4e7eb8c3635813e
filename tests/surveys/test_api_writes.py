"""Bulk writes, and If-Match."""

import pytest

from surveys.models import Survey
from tests.support.building import add_site, add_survey, add_user, everything_stored, results_of
from tests.support.reading import faults_of

SITES, SURVEYS = "/api/v1/sites/", "/api/v1/surveys/"


def new_survey(site, day=1, counts=(9, 4)):
    catches = [{"species": "Trout", "age_class": ">0+", "counts": counts}]
    return {"site": site.pk, "date": f"2021-06-{day:02}", "area_m2": 100, "catches": catches}


def test_bulk_adds_and_edits_in_order(api):
    old = add_survey()
    items = [new_survey(old.site), {"id": old.pk, "notes": "Checked"}, new_survey(old.site, 2)]
    first, edited, last = api.post(f"{SURVEYS}bulk/", {"items": items}).json()["results"]
    assert edited == api.get(f"{SURVEYS}{old.pk}/").json()
    assert (edited["notes"], edited["catches"][0]["counts"]) == ("Checked", [20, 10, 5])
    assert (first["date"], last["date"]) == ("2021-06-01", "2021-06-02")
    assert len(results_of(Survey.objects.get(pk=last["id"]))) == 1

    items = [{"id": old.site_id, "name": "Ford"}, {"region": old.site.region_id, "name": "Weir"}]
    stored = api.post(f"{SITES}bulk/", {"items": items}).json()["results"]
    assert [(site["name"], site["version"]) for site in stored] == [("Ford", 2), ("Weir", 1)]


def test_bulk_stores_nothing_unless_all_is_well(api):
    old, far = add_survey(), add_survey(add_site(region="South"))
    before, good = everything_stored(), new_survey(old.site)
    items = [good, good, new_survey(old.site, 2, [-1]), {"id": far.pk}, {"id": "x"}, 7, {}]
    items += [{"id": old.pk, "version": 9}, {"id": old.pk, "notes": "A"}, {"id": old.pk}]
    assert faults_of(api.post(f"{SURVEYS}bulk/", {"items": items})) == {
        "items[1].survey_ref": "duplicate_survey",
        "items[2].catches[0].counts[0]": "out_of_range",
        "items[3].id": "not_found",
        "items[4].id": "not_found",
        "items[5]": "invalid",
        "items[6].site": "required",
        "items[6].date": "required",
        "items[7].version": "changed_meanwhile",
        "items[9].id": "repeated",
    }
    assert faults_of(api.post(f"{SURVEYS}bulk/", {"items": [good] * 101})) == {
        "items": "max_length"
    }
    assert faults_of(api.post(f"{SURVEYS}bulk/", {"items": []})) == {"items": "empty"}
    assert everything_stored() == before


@pytest.mark.parametrize("kind", ["sites", "surveys", "reaches"])
def test_if_match_guards_edits_and_deletions(api, kind):
    site = add_site()
    named = {"region": site.region_id, "name": "New"}
    body, change = {
        "sites": (named, {"altitude_m": 9}),
        "surveys": (new_survey(site), {"notes": "A"}),
        "reaches": (named | {"strata": [{"name": "A", "total_sections": 2}]}, {"notes": "A"}),
    }[kind]
    made = api.post(f"/api/v1/{kind}/", body)
    path, old = f"/api/v1/{kind}/{made.json()['id']}/", {"If-Match": made["ETag"]}
    edited = api.put(path, body | change, headers=old)
    assert made["ETag"] != edited["ETag"] == api.get(path)["ETag"]

    before = everything_stored()
    for reply in (api.put(path, body, headers=old), api.delete(path, headers=old)):
        assert (reply.status_code, reply.json()["error"]["code"]) == (412, "precondition_failed")
    assert api.delete(path, headers={"If-Match": "unquoted"}).status_code == 412
    assert everything_stored() == before
    assert api.put(path, body | change, headers={"If-Match": "*"}).status_code == 200
    either = f'"0", W/{api.get(path)["ETag"]}'
    assert api.delete(path, headers={"If-Match": either}).status_code == 204


def test_an_approval_changes_the_etag_though_not_the_version(api_of):
    api, survey = api_of(add_user("administrator")), add_survey()
    path = f"{SURVEYS}{survey.pk}/"
    old = {"If-Match": api.get(path)["ETag"]}
    approved = api.post(f"{path}approve/", headers=old)
    assert (approved.json()["version"], approved["ETag"]) == (1, '"1-approved"')
    assert {
        api.patch(path, {"notes": "A"}, headers=old).status_code,
        api.post(f"{path}approve/", headers=old).status_code,
        api.post(f"{path}return/", {"comment": "A"}, headers=old).status_code,
        api.post(
            f"{path}estimator/", {"estimator": "zippin", "reason": "A"}, headers=old
        ).status_code,
        api.post(
            f"{SITES}{survey.site_id}/merge/", {"into": add_site().pk}, headers=old
        ).status_code,
    } == {412}
    returned = api.post(f"{path}return/", {"comment": "A"}, headers={"If-Match": approved["ETag"]})
    assert returned["ETag"] == '"2-returned"'


def test_an_officer_cannot_send_a_survey_as_approved(api):
    made = api.post(SURVEYS, new_survey(add_site()) | {"state": "approved"})
    assert made.json()["state"] == Survey.objects.get().state == "submitted"


def test_an_nfpd_id_must_be_possible_and_free(api):
    site = add_site(source_id=7)
    assert api.put(f"{SITES}{site.pk}/", api.get(f"{SITES}{site.pk}/").json()).status_code == 200
    new = {"region": site.region_id, "name": "New"}
    for source_id, code in ((7, "unique"), (-1, "min_value"), (10**30, "max_value")):
        assert faults_of(api.post(SITES, new | {"source_id": source_id}))["source_id"] == code
