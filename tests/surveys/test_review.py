"""Returning, history, restoring, merging and attachments."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from estimation.services import choose_estimator
from surveys.models import Attachment, Site, Survey
from surveys.records import load_record
from surveys.services.surveys import approve_survey
from tests.support.building import (
    ADMIN,
    add_site,
    add_survey,
    add_user,
    everything_stored,
    results_of,
)
from tests.support.reading import as_shown, faults_of, text_of
from tests.surveys.importing.test_nfpd import SITES, counts

PNG = b"\x89PNG\r\n\x1a\n" + bytes(40)


def attach(pages, survey, *files):
    uploads = [SimpleUploadedFile(name, content) for name, content in files]
    return text_of(
        pages.post(f"/surveys/{survey.pk}/attachments/", {"files": uploads}, follow=True)
    )


def test_a_returned_survey_is_left_out_until_it_is_saved_again(pages, browser_of):
    manager, survey = browser_of(add_user("manager")), add_survey()
    approve_survey(actor=ADMIN, survey=add_survey())

    def graded(**filters):
        return manager.get("/dashboard/", filters).context["summary"].tally.graded_sites

    assert (graded(), graded(counting="approved")) == (2, 1)
    send_back = f"/surveys/{survey.pk}/return/1/"
    assert "Say what needs correcting" in text_of(manager.post(send_back, {"comment": " "}))
    manager.post(send_back, {"comment": "Check the <area>"})
    assert graded() == 1
    assert "Check the <area>" in text_of(pages.get(survey.get_absolute_url()))

    edit = f"/surveys/{survey.pk}/edit/"
    left_open = pages.post(edit, as_shown(pages.get(edit)) | {"version": 1})
    assert ("Check the <area>" in text_of(left_open), graded()) == (True, 1)
    pages.post(edit, as_shown(pages.get(edit)))
    assert (Survey.objects.get(pk=survey.pk).state, graded()) == ("submitted", 2)


def test_history_shows_who_changed_what(pages, officer):
    survey = add_survey(fish=["120|131"])
    edit = f"/surveys/{survey.pk}/edit/"
    changes = {"row1_pass2": 11, "row1_fish1": "120\n137", "stop_nets": "False", "area_m2": 210}
    pages.post(edit, as_shown(pages.get(edit)) | changes)
    (revision, rows), _ = pages.get(f"/surveys/{survey.pk}/history/").context["page"]
    assert revision.actor == officer
    assert rows == [
        ("Area fished (m²)", "200", "210"),
        ("Stop nets", "", "No"),
        ("Brown trout >0+", "20, 10, 5", "20, 11, 5"),
        ("Brown trout >0+, fish in pass 1", "131", "137"),
    ]


def test_a_deleted_survey_comes_back_whole(pages, browser_of):
    values = {"fish": ["61|131 24.5 2+", "x2 stocked"], "age_break_mm": 90, "targets": "Eel"}
    survey = add_survey(catches={"Trout": [77, 50, 37]}, crew="Team 2", **values)
    choose_estimator(actor=ADMIN, survey=survey, estimator="zippin", reason="As before")
    attach(pages, survey, ("site.png", PNG))
    content, photo = load_record(survey).content(), f"/attachments/{Attachment.objects.get().pk}/"
    estimates = {name: r.estimate.estimate for name, r in results_of(survey).items()}

    pages.post(f"/surveys/{survey.pk}/delete/")
    assert pages.get(photo).status_code == 404
    assert pages.post(f"/surveys/{survey.pk}/edit/").url == "/surveys/deleted/"
    outsider, restore = browser_of(add_user("officer", "South")), f"/surveys/{survey.pk}/restore/"
    assert str(survey) not in text_of(outsider.get("/surveys/deleted/"))
    assert outsider.post(restore).status_code == 404
    assert browser_of(add_user("manager")).post(restore).status_code == 403
    assert str(survey) in text_of(pages.get("/surveys/deleted/"))

    assert pages.post(restore).url == pages.post(restore).url == survey.get_absolute_url()
    assert load_record(Survey.objects.get()).content() == content
    assert {name: r.estimate.estimate for name, r in results_of(survey).items()} == estimates
    assert pages.get(photo).content == PNG
    assert "Nothing has been deleted" in text_of(pages.get("/surveys/deleted/"))


@pytest.mark.parametrize("fate", ["deleted", "merged", "surveyed again"])
def test_restoring_after_the_site_has_changed(api, fate):
    survey, kept = add_survey(add_site("Ford", gradient_m_km=15)), add_site("Weir")
    site, route = f"/api/v1/sites/{survey.site_id}/", f"/api/v1/surveys/{survey.pk}/"
    api.delete(route)
    if fate == "surveyed again":
        add_survey(survey.site)
        assert faults_of(api.post(f"{route}restore/")) == {"survey_ref": "duplicate_survey"}
        return
    api.delete(site) if fate == "deleted" else api.post(f"{site}merge/", {"into": kept.pk})
    now = Site.objects.get(pk=api.post(f"{route}restore/").json()["site"])
    assert (now.name, now.gradient_m_km) == ("Ford" if fate == "deleted" else "Weir", 15)


def test_a_merged_site_stays_merged_when_its_files_come_again(browser_of, run_import):
    run_import(counts(), SITES)
    duplicate, kept = Site.objects.get(), add_site("Stone Ford", hazard_notes="Bull")
    admin = browser_of(add_user("administrator"))
    admin.post(f"/sites/{duplicate.pk}/merge/", {"into": kept.pk})
    site = Site.objects.get()
    assert (site.name, site.grid_reference, site.surveys.count()) == ("Stone Ford", "SJ 123 456", 1)
    assert "From Ford" in text_of(admin.get(f"/sites/{site.pk}/history/"))
    assert run_import(counts(), SITES).surveys == {"unchanged": 1}
    assert Site.objects.get().name == "Stone Ford"


def test_a_merge_that_cannot_be_made_changes_nothing(api):
    one, twin, other = add_survey().site, add_survey().site, add_site(region="South")
    before = everything_stored()
    for into in (one, twin, other):
        assert "into" in faults_of(api.post(f"/api/v1/sites/{one.pk}/merge/", {"into": into.pk}))
    assert everything_stored() == before


def test_attachments_are_served_only_through_the_gate(pages, browser_of):
    survey = add_survey()
    attach(pages, survey, ('Tŷ "1".html', PNG), ("sheet.pdf", b"%PDF-1.4"))
    photo, scan = (f"/attachments/{file.pk}/" for file in Attachment.objects.all())
    assert pages.get(photo)["Content-Type"] == "image/png"
    assert pages.get(scan)["Content-Disposition"].startswith("attachment")
    assert browser_of(add_user("officer", "South")).get(photo).status_code == 404
    assert browser_of(add_user("manager")).post(f"{photo}remove/").status_code == 403
    pages.post(f"{photo}remove/")
    assert pages.get(photo).status_code == 404


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(b"<svg/>", "is not a JPEG"), (PNG + bytes(15_000_000), "is over 15 MB")],
    ids=["kind", "size"],
)
def test_one_bad_file_attaches_nothing(pages, content, complaint):
    assert complaint in attach(pages, add_survey(), ("good.png", PNG), ("bad.png", content))
    assert not Attachment.objects.exists()
