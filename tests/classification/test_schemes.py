"""Entering, deriving and publishing class boundaries, and editing groups."""

from collections import Counter

import numpy as np
import pytest

from classification import regrading
from classification.models import GroupResult, Scheme, SpeciesGroup
from fisheries_site.installation import load_reference_data
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_queued
from surveys.models import Species
from tests.support.building import (
    add_site,
    add_survey,
    add_user,
    everything_stored,
    publish_scheme,
    results_of,
    subject_named,
)
from tests.support.data import TRENT_COUNTS, TRENT_SITES, real_file, real_rows
from tests.support.reading import faults_of, rows_of, text_of

GROUP = "Rheophilic fish"
ENTERED = {
    "measure": "density",
    "source": "A report",
    "boundary_e_d": 1,
    "boundary_d_c": 2,
    "boundary_c_b": 3,
    "boundary_b_a": 4,
}


@pytest.fixture
def analyst(browser_of):
    return browser_of(add_user("analyst"))


def finish(client, reply):
    run_queued(Job.objects.first().pk)
    return client.get(reply["Location"], follow=True)


def test_the_trent_is_graded_by_a_scheme_derived_from_its_own_depletions(analyst, run_import):
    run_import(real_file(TRENT_SITES), real_file(TRENT_COUNTS))
    subject = subject_named(GROUP)
    page = f"/schemes/for/{subject.code}/"
    assert "a weight for every species" in text_of(
        analyst.post(page, {"derive": "biomass"}, follow=True)
    )
    preview = finish(analyst, analyst.post(page, {"derive": "density"}))
    assert not GroupResult.objects.exclude(grade="").exists()
    scheme = preview.context["scheme"]
    finish(analyst, analyst.post(f"/schemes/{scheme.pk}/publish/", {"confirmed": ""}))
    assert preview.context["job"].report["gained"] == GroupResult.objects.exclude(grade="").count()

    # The Agency's own Carle-Strub estimates, added up for each site's latest usable depletion.
    # It gives none where only pass 1 caught any, and the estimate is then the catch.
    usable = GroupResult.objects.filter(scheme=scheme, is_lower_bound=False, caught__gt=0)
    usable = usable.exclude(grade="")
    ids, members = (
        set(usable.values_list("survey__source_id", flat=True)),
        {s.nfpd_id for s in subject.species.values()},
    )
    densities = Counter()
    for row in real_rows(TRENT_COUNTS):
        if int(row["SURVEY_ID"]) in ids and int(row["SPECIES_ID"]) in members:
            key = row["EVENT_DATE"], row["SURVEY_ID"], row["SITE_ID"]
            densities[key] += (
                100 * float(row["SPCSNO"] or row["ALL_RUNS"]) / float(row["FISHED_AREA"])
            )
    latest = {site: value for (_, _, site), value in sorted(densities.items())}
    fifths = np.quantile(list(latest.values()), [0.8, 0.6, 0.4, 0.2])
    assert scheme.ceilings_per_100m2[:4] == pytest.approx(fifths, rel=0.005)

    rows = [row for row in real_rows(TRENT_COUNTS) if row["SPECIES_ID"] in map(str, members)]
    depletions = {int(row["SURVEY_ID"]) for row in rows if row["RUN2"] and row["FISHED_AREA"]}
    assert depletions <= set(
        GroupResult.objects.exclude(grade="").values_list("survey__source_id", flat=True)
    )

    points = analyst.get("/dashboard/map.json", {"group": subject.code}).json()["sites"]
    assert sum(grade >= 0 for grade in points["grade"]) >= 10
    assert (
        sum(max(pair) >= 0 for pair in zip(points["grade"], points["minimum"], strict=True)) >= 30
    )
    survey = usable.first().survey
    for path in [
        "/",
        "/sources/",
        f"/surveys/?site={survey.site_id}",
        survey.get_absolute_url(),
        f"/dashboard/?group={subject.code}",
        f"/dashboard/report/?year={survey.date.year}",
    ]:
        assert "derived" in text_of(analyst.get(path)).lower(), path
    for path in ("/groups.csv", f"/dashboard/sites.csv?group={subject.code}"):
        assert all("derived" in row["scheme"] for row in rows_of(analyst.get(path)) if row["grade"])


def test_a_new_version_is_previewed_then_published_and_can_be_gone_back_on(analyst):
    survey, old = (
        add_survey(catches={"Salmon 0+": [80, 8, 1]}),
        subject_named("Atlantic salmon 0+").scheme,
    )
    assert publish_scheme("Atlantic salmon 0+", [1, 2, 3, 4], dry_run=True).report["changed"] == 1
    assert results_of(survey)["Atlantic salmon 0+"].scheme == old
    publish_scheme("Atlantic salmon 0+", [1, 2, 3, 4])
    load_reference_data()
    assert results_of(survey)["Atlantic salmon 0+"].grade == "A"
    finish(analyst, analyst.post(f"/schemes/{old.pk}/publish/", {"confirmed": ""}))
    assert results_of(survey)["Atlantic salmon 0+"].scheme == old


def test_a_regrading_cut_short_shows_no_stale_grade_and_goes_on(analyst, monkeypatch):
    for _ in range(3):
        add_survey(catches={"Dace": [80, 8, 1]})
    publish_scheme(GROUP, [100, 200, 300, 400])
    monkeypatch.setattr(regrading, "BATCH", 1)
    with monkeypatch.context() as patch:
        patch.setattr(regrading, "let_others_write", lambda: 1 / 0)
        with pytest.raises(AssertionError, match="unexpected error"):
            publish_scheme(GROUP, [1, 2, 3, 4])

    def counts():
        (row,) = analyst.get(
            "/api/v1/dashboard/summary/", {"group": subject_named(GROUP).code}
        ).json()["rows"]
        return row["most_probable_a"], row["most_probable_e"], row["regrading"]

    assert counts() == (1, 0, 2)
    Job.objects.filter(status="failed").update(status="queued")
    run_queued(Job.objects.first().pk)
    assert counts() == (3, 0, 0)


@pytest.mark.parametrize(
    "change",
    [
        {"source": " "},
        {"boundary_c_b": 2},
        {"boundary_e_d": 0},
        {"boundary_b_a": 1e300},
        {"measure": "biomass"},
        {"group": "x"},
    ],
)
def test_bad_boundaries_are_refused_by_name(api_of, change):
    api, before = api_of(add_user("analyst")), everything_stored()
    reply = api.post(
        "/api/v1/schemes/", ENTERED | {"group": subject_named("Brown trout 0+").code} | change
    )
    assert (faults_of(reply).keys(), everything_stored()) == (change.keys(), before)


def test_the_form_keeps_what_was_typed_and_needs_all_regions(analyst, browser_of):
    page = f"/schemes/for/{subject_named(GROUP).code}/"
    reply = analyst.post(page, ENTERED | {"boundary_c_b": "1,5"})
    assert ("above the one before" in reply.text, 'value="1,5"' in reply.text) == (True, True)
    assert browser_of(add_user("analyst", "North")).post(page, ENTERED).status_code == 403
    assert "It needs 10 sites" in text_of(analyst.post(page, {"derive": "density"}, follow=True))


def test_a_scheme_for_the_demonstration_leaves_real_grades_alone(analyst):
    survey = add_survey(catches={"Dace": [80, 8, 1]})
    finish(analyst, analyst.post(f"/schemes/for/{subject_named(GROUP).code}/?simulated", ENTERED))
    finish(
        analyst,
        analyst.post(f"/schemes/{Scheme.objects.latest('pk').pk}/publish/", {"confirmed": ""}),
    )
    assert Scheme.objects.latest("pk").published
    assert set(survey.group_results.values_list("no_grade", flat=True)) == {"no_scheme"}


def test_earlier_clients_list_only_the_schemes_of_species(api):
    publish_scheme(GROUP, [1, 2, 3, 4], "biomass")
    assert all(row["species"] for row in api.get("/api/v1/schemes/").json()["results"])
    assert [
        row["measure"] for row in api.get("/api/v1/schemes/?groups=true").json()["results"]
    ] == ["biomass"]


def test_other_species_withdraw_the_scheme_and_regrade(analyst, api):
    survey = add_survey(add_site(), {"Dace": [9, 0, 0], "Eel": [4, 0, 0]})
    publish_scheme(GROUP, [1, 2, 3, 4])
    group, old = SpeciesGroup.objects.get(name=GROUP), subject_named(GROUP).scheme
    assert "Our own membership" in group.source
    form = {
        "name": "Renamed",
        "source": "Ours",
        "members": [s.pk for s in group.members.all()],
        "version": 1,
    }
    analyst.post(f"/groups/{group.pk}/edit/", form)
    assert subject_named("Renamed").scheme == old

    form["members"] = [Species.objects.get(name="European eel").pk]
    finish(analyst, analyst.post(f"/groups/{group.pk}/edit/", form))
    (row,) = api.get("/api/v1/group-results/", {"species_group": group.pk}).json()["results"]
    assert (row["survey"], row["caught"], row["no_grade"]) == (survey.pk, 4, "no_scheme")
    assert "species have changed" in text_of(
        analyst.post(f"/schemes/{old.pk}/publish/", follow=True)
    )
    assert "Someone has changed" in text_of(analyst.post(f"/groups/{group.pk}/edit/", form))

    cursor = api.get("/api/v1/changes/").json()["cursor"]
    for one in SpeciesGroup.objects.all():
        analyst.post(f"/groups/{one.pk}/delete/")
    assert api.get("/api/v1/changes/", {"cursor": cursor}).json()["results"][0]["id"] == survey.pk
    load_reference_data()
    assert (SpeciesGroup.objects.count(), Scheme.objects.filter(species=None).count()) == (0, 0)
    assert analyst.get("/dashboard/groups/").status_code == 200
