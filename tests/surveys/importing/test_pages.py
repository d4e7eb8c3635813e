"""From upload through the preview and the match of columns, with the worker's own runner."""

import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone

from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_queued
from fisheries_site.jobs.services import sweep
from surveys.models import Survey
from surveys.records import load_record, load_records
from tests.support.building import add_user, region_named
from tests.support.reading import rows_of, text_of

SHEET = (
    "site,date,species,pass_1,Weather\nFord,14/8/20,Roach,5,wet\nWeir,14/8/20,Brown trot,4,dry\n"
)
ODD = (
    "Stn;When;Taxon;Shock 1;Shock 2;Length;Width;Depth;Initials\n"
    "Ford;14.08.2020;Salmo trutta;20;10;50;4;0.3;AB\n"
)


def finish(pages):
    job = Job.objects.first()
    run_queued(job.pk)
    return pages.get(job.get_absolute_url(), follow=True)


def upload(pages, content):
    file = SimpleUploadedFile("<b>season.csv", content.encode())
    pages.post("/imports/", {"uploads": file, "region": region_named("North").pk})
    return finish(pages)


def press(pages, action, **values):
    reply = pages.post(f"/imports/{Job.objects.filter(kind='import').first().pk}/{action}/", values)
    return finish(pages) if reply.status_code == 302 else reply


def proposed(pages):
    form = pages.get(f"/imports/{Job.objects.first().pk}/columns/0/").context["form"]
    return {field.name: field.value() for field in form if field.value()}


def test_a_preview_then_the_good_surveys_then_undoing(pages):
    preview = upload(pages, SHEET)
    for expected in ["1 New", "1 Refused", "Ignored: Weather", "Did you mean Brown trout?"]:
        assert expected in text_of(preview)
    assert "<b>season" not in preview.text
    error = rows_of(pages.get(f"/imports/{Job.objects.get().pk}/problems.csv"))[0]
    assert [error[name] for name in ("row", "column", "value")] == ["3", "species", "Brown trot"]
    press(pages, "confirm")
    assert not Survey.objects.exists()

    assert "Import finished" in text_of(press(pages, "confirm", good_only=""))
    assert Survey.objects.get().site.name == "Ford"
    assert "have been imported" in text_of(press(pages, "confirm", good_only=""))
    assert "1 survey removed" in text_of(press(pages, "undo"))
    assert not Survey.objects.exists()


def test_an_upload_is_its_owners(pages, browser_of):
    upload(pages, SHEET)
    job = Job.objects.get()
    for action in ("confirm", "undo", "columns/0"):
        other = browser_of(add_user("officer", "North"))
        assert other.post(f"/imports/{job.pk}/{action}/").status_code == 404
    assert (
        browser_of(add_user("administrator")).post(f"/imports/{job.pk}/confirm/").status_code == 403
    )


def test_an_upload_is_kept_for_a_week(pages):
    upload(pages, SHEET)
    for days, is_kept in ((6, True), (8, False)):
        Job.objects.update(finished_at=timezone.now() - datetime.timedelta(days))
        sweep()
        assert Job.objects.get().file_parts.exists() == is_kept


def test_a_match_is_proposed_corrected_and_saved(pages, tmp_path):
    assert "Match the columns" in text_of(upload(pages, ODD))
    match = proposed(pages)
    assert list(match.values()) == [
        *["site", "date", "species", "pass_1", "pass_2", "length_m m", "width_m m", "depth_cm m"]
    ]
    press(pages, "columns/0", **match | {"column6": "width_m ft", "save_as": "Old sheets"})
    press(pages, "confirm")
    record = load_record(Survey.objects.get())
    assert (record.survey.width_m, record.survey.depth_cm) == (1.2192, 30)
    assert record.catches[0].counts == [20, 10]

    shuffled = "\n".join(";".join(line.split(";")[::-1]) for line in ODD.upper().splitlines())
    said = text_of(upload(pages, shuffled))
    assert ("With your match “Old sheets”" in said, "1 Unchanged" in said) == (True, True)
    (path := tmp_path / "next.csv").write_text(ODD.replace("2020", "2021"))
    call_command("import_surveys", path, match=["Old sheets"], region="North")
    assert [survey.width_m for survey in Survey.objects.all()] == [1.2192] * 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"column0": ""}, "Choose the column for: site"),
        ({"column4": "pass_1"}, "Catch in pass 1 is given twice"),
        ({"fixed_site": "Ford"}, "Site is given twice"),
        ({"column8": "weight_g g"}, "has no place for this"),
        ({"column8": "depth_cm rods"}, "valid choice"),
    ],
)
def test_a_match_that_cannot_work_says_why(pages, change, cause):
    upload(pages, ODD)
    assert cause in text_of(press(pages, "columns/0", **proposed(pages) | change))


def test_a_column_for_each_species_and_one_site_for_all(pages):
    upload(pages, "Date,Run,Trout fry,Trout parr,Roach\n14/8/20,1,20,8,\n14/8/20,2,10,3,1\n")
    press(pages, "columns/0", **proposed(pages) | {"fixed_site": "Ford"})
    press(pages, "confirm")
    (record,) = load_records(Survey.objects.filter(site__name="Ford"))
    assert {str(catch.group): catch.counts for catch in record.catches} == {
        **{"Brown trout 0+": [20, 10], "Brown trout >0+": [8, 3], "Roach": [0, 1]}
    }
