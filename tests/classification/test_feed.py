"""A client that follows the feed keeps a true copy."""

from surveys.models import Change, Site, Survey
from surveys.services.repairs import deletions, merge_sites, restore_survey
from surveys.services.sites import delete_site, save_site
from surveys.services.surveys import approve_survey, delete_survey
from tests.support.building import ADMIN, add_site, add_survey, publish_scheme, region_named
from tests.support.reading import faults_of


class Mirror:
    def __init__(self, api):
        self.api, self.cursor, self.records = api, "", {}

    def fetch(self, kind, pk):
        results = (
            self.api.get("/api/v1/results/", {kind: pk}).json()["results"]
            if kind == "survey"
            else None
        )
        return self.api.get(f"/api/v1/{kind}s/{pk}/").json(), results

    def follow(self):
        while True:
            page = self.api.get("/api/v1/changes/", {"cursor": self.cursor, "page_size": 3}).json()
            for row in page["results"]:
                self.records.pop(key := (row["kind"], row["id"]), None)
                if not row["deleted"]:
                    self.records[key] = self.fetch(*key)
            self.cursor = page["cursor"]
            if not page["has_more"]:
                return self.records

    def truth(self):
        own = {
            "site": Site.objects.in_region(name="North"),
            "survey": Survey.objects.in_region(name="North"),
        }
        return {
            (kind, row.pk): self.fetch(kind, row.pk) for kind, rows in own.items() for row in rows
        }


def test_a_copy_stays_true_through_every_kind_of_change(api):
    mirror, ford, weir, mill = Mirror(api), add_site(), add_site(), add_site()
    first, second = (
        add_survey(ford, {"Roach": [4, 1]}, all_species_recorded=True),
        add_survey(weir, date="2019-08-04"),
    )
    add_survey(add_site(region="South"))

    def move(site, region):
        site.refresh_from_db()
        site.region = region_named(region)
        save_site(actor=ADMIN, site=site, river_name="")

    for change in [
        lambda: approve_survey(actor=ADMIN, survey=first),
        lambda: add_survey(ford, date="2021-08-04"),  # which implies a zero in the first
        lambda: publish_scheme("Brown trout >0+", [50, 60, 70, 80]),
        lambda: delete_survey(actor=ADMIN, survey=second),
        lambda: restore_survey(actor=ADMIN, deletion=deletions(ADMIN).get()),
        lambda: move(weir, "South"),
        lambda: move(weir, "North"),
        lambda: merge_sites(actor=ADMIN, duplicate=weir, into=ford),
        lambda: delete_site(actor=ADMIN, site=mill),
    ]:
        before = dict(mirror.follow())
        change()
        assert before != mirror.follow() == mirror.truth()
    assert api.get("/api/v1/changes/", {"cursor": mirror.cursor}).json()["results"] == []


def test_a_change_that_commits_late_is_not_skipped(api):
    slow, _ = add_site(), add_site()
    held = Change.objects.get(subject_id=slow.pk, subject="site")
    Change.objects.filter(pk=held.pk).delete()  # as another transaction's row is unseen
    cursor = api.get("/api/v1/changes/").json()["cursor"]
    held.save()
    assert [
        row["id"] for row in api.get("/api/v1/changes/", {"cursor": cursor}).json()["results"]
    ] == [slow.pk]


def test_other_regions_changes_and_false_cursors_are_not_given(api):
    add_site(region="South")
    assert api.get("/api/v1/changes/").json() == {"results": [], "cursor": "", "has_more": False}
    for cursor in ("1-20200101", "x", "9" * 40 + "-1"):
        assert api.get("/api/v1/changes/", {"cursor": cursor}).status_code == 410
    assert "since" in faults_of(api.get("/api/v1/changes/", {"since": "1"}))
