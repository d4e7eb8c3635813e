"""NFPD's layouts, on invented rows."""

import pytest

from surveys.models import Site, Species, Survey
from surveys.records import load_record
from tests.support.building import everything_stored, results_of
from tests.support.nfpd import NO_RUNS, SITES, counts


def test_the_estimate_is_computed_and_not_copied(run_import):
    run_import(counts())
    survey = Survey.objects.get(source_id=70)
    assert (survey.method, survey.current_type, survey.strategy) == (
        "electric fishing",
        "pdc",
        "depletion",
    )
    assert results_of(survey)["Roach"].estimate.estimate == 91


@pytest.mark.parametrize(
    "imports", [[[counts(), SITES]], [[counts()], [SITES]], [[SITES], [counts()]]]
)
def test_the_files_come_in_any_order(run_import, imports):
    for files in imports:
        assert run_import(*files).errors == []
    site = Site.objects.get(surveys__source_id=70)
    assert (site.name, site.region.name, site.river_name) == ("Ford", "West", "DEE")
    assert (site.grid_reference, Site.objects.count()) == ("SJ 123 456", 1)


def test_row_numbers_may_be_the_last_column(run_import):
    lines = counts(*({"SURVEY_ID": number} for number in range(70, 76))).splitlines()
    report = run_import("".join(f"{line},{number or ''}\n" for number, line in enumerate(lines)))
    assert (report.errors, report.surveys) == ([], {"new": 6})


def test_names_need_not_be_unique(run_import):
    run_import(counts({}, {"SITE_ID": 8, "SURVEY_ID": 80}, {"SURVEY_ID": 71}))
    assert (Site.objects.count(), Survey.objects.count()) == (2, 3)


def test_a_zero_catch_is_a_survey_with_no_species(run_import):
    run_import(counts(NO_RUNS | {"SPECIES_ID": "", "SPECIES_NAME": "", "ZERO_CATCH": "Yes"}))
    record = load_record(Survey.objects.get())
    assert (record.catches, len(record.durations_s)) == ([], 3)


def test_a_band_is_kept_and_not_estimated(run_import):
    run_import(counts(NO_RUNS | {"OBSERVED_ABUNDANCE": "10 to 99 [Survey]"}))
    result = results_of(Survey.objects.get())["Roach"]
    assert (result.estimate.status, result.estimate.estimate) == ("not_estimable", None)
    assert "10 to 99 [Survey]" in result.message


@pytest.mark.parametrize("area", ["", 0, 1, 9997992])
def test_a_placeholder_area_gives_no_density(run_import, area):
    report = run_import(counts({"FISHED_AREA": area}))
    estimate = results_of(Survey.objects.get())["Roach"].estimate
    assert (estimate.estimate, estimate.density_per_100m2) == (91, None)
    assert any("placeholder" in problem.message for problem in report.warnings) == (area != "")


def test_a_new_species_is_added_only_if_the_import_is(run_import):
    new, before = {"SPECIES_ID": 9001, "SPECIES_NAME": "Blenny"}, everything_stored()
    assert run_import(counts(new, {"RUN1": "x"})).errors
    assert everything_stored() == before
    run_import(counts())
    run_import(counts({}, new))
    assert Species.objects.get(nfpd_id=9001).name == "Blenny"


def test_a_newer_download_replaces_its_surveys(run_import):
    run_import(counts({}, {"SPECIES_ID": 153}))
    assert run_import(counts({"RUN1": 5, "RUN2": 7, "RUN3": 8})).surveys == {"changed": 1}
    results = results_of(Survey.objects.get())
    assert {name: result.estimate.estimate for name, result in results.items()} == {"Roach": 44}


def test_a_filtered_download_does_not_delete_catches(run_import):
    roach = [{"SURVEY_ID": number} for number in (70, 71, 72)]
    run_import(counts(*roach, *(row | {"SPECIES_ID": 153} for row in roach)))
    before = everything_stored()
    assert "filtered download" in run_import(counts(*roach)).errors[0].message
    assert everything_stored() == before


def test_an_id_cannot_reach_into_another_region(run_import, officer):
    run_import(counts(), SITES)
    before = everything_stored()
    for change in ({"RUN1": 1}, {"SITE_ID": 8}):
        report = run_import(counts(change), actor=officer, region="North")
        assert "outside your regions" in report.errors[0].message
    assert everything_stored() == before
