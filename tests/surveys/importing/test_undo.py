"""Undoing imports, through the commands."""

import io

import pytest
from django.core.management import CommandError, call_command

from fisheries_site.accounts.models import Region
from fisheries_site.jobs.models import Job
from surveys.models import HeldMeasurements, River, Site, Survey
from surveys.records import load_record
from surveys.services.repairs import deletions
from surveys.services.surveys import approve_survey, delete_survey, save_survey
from tests.support.building import ADMIN, snapshot
from tests.support.nfpd import SITES, counts, measurements

TWO = counts({"SPECIES_ID": 111}, {}, {"SURVEY_ID": 71, "SITE_ID": 8})
NEWER = counts({"SPECIES_ID": 111, "RUN1": 50}, {"SURVEY_ID": 72, "SITE_ID": 9})
LENGTHS = measurements("lengths", [(1, 61), (1, 131)])


def command(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output, stderr=output)
    return output.getvalue()


@pytest.fixture
def imported(db, tmp_path):
    def run(*contents):
        paths = [tmp_path / f"{number}.csv" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content)
        said, number = command("import_surveys", *paths), str(Job.objects.first().pk)
        assert f"undo_import {number}" in said
        return number

    return run


def test_each_undoing_gives_back_what_was_there_before(imported):
    first, one = imported(TWO, SITES), snapshot()
    second, two = imported(LENGTHS), snapshot()
    third = imported(NEWER, SITES.replace("West,DEE,SJ123456", "East,WYE,SO123456"))
    assert "A later import changed it" in command("undo_import", second)
    assert "1 survey removed, 1 survey put back, 1 site removed" in command("undo_import", third)
    assert snapshot() == two
    assert "nothing left" in command("undo_import", third)
    command("undo_import", second)
    assert snapshot() == one
    command("undo_import", first)
    assert [model.objects.count() for model in (Survey, Site, River, Region)] == [0] * 4
    assert not deletions(ADMIN).exists()
    imported(TWO, SITES)
    assert snapshot() == one


def test_undoing_again_spares_a_later_import_of_the_same_file(imported):
    imported(TWO)
    command("undo_import", first := imported(NEWER))
    imported(NEWER)
    before = snapshot()
    assert "nothing left" in command("undo_import", first)
    assert snapshot() == before


def test_an_approval_comes_back_with_what_was_approved(imported):
    imported(TWO)
    approve_survey(actor=ADMIN, survey=Survey.objects.get(source_id=70))
    before = snapshot()
    command("undo_import", imported(NEWER))
    assert "will be submitted afresh" in str(Job.objects.filter(kind="import").first().report)
    assert (snapshot(), Survey.objects.get(source_id=70).state) == (before, "approved")


def test_later_work_is_not_undone(imported):
    number = imported(TWO)
    record = load_record(Survey.objects.get(source_id=70))
    record.survey.notes = "Checked against the sheet"
    save_survey(actor=ADMIN, record=record)
    assert "edited, reviewed or added to since" in command("undo_import", number)
    assert (Survey.objects.get().source_id, Site.objects.get().source_id) == (70, 7)


def test_waiting_measurements_go_and_come_back(imported):
    held = imported(LENGTHS)
    command("undo_import", imported(TWO))
    assert HeldMeasurements.objects.count() == 1
    command("undo_import", held)
    assert not HeldMeasurements.objects.exists()


def test_a_download_reports_what_was_edited_or_deleted_here(imported, run_import):
    imported(TWO)
    record = load_record(Survey.objects.get(source_id=70))
    record.catches[0].counts[0] = 39
    save_survey(actor=ADMIN, record=record)
    delete_survey(actor=ADMIN, survey=Survey.objects.get(source_id=71))
    report = run_import(TWO)
    assert report.surveys == {"kept": 2}
    assert "Brown trout from 39 26 12 to 38 26 12" in report.warnings[0].message
    assert load_record(Survey.objects.get()).catches[0].counts[0] == 39


def test_a_dry_run_prints_the_preview_and_cannot_be_undone(db, tmp_path):
    (path := tmp_path / "counts.csv").write_text(TWO)
    said = command("import_surveys", path, "--dry-run")
    assert "New: 2\n  Ford, 4 Aug 2020, NFPD survey 70" in said
    assert "Columns ignored: SPCSNO" in said
    with pytest.raises(CommandError, match="no import number"):
        command("undo_import", str(Job.objects.get().pk))
