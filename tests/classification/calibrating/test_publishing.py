"""What a calibration does to grades."""

import io
import json

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from classification.calibrating import publish_job
from classification.calibrating.services import queue_publishing
from classification.demo.services import remove_demonstration
from classification.models import Result
from estimation.calibrating.portable import as_file
from estimation.models import Calibration
from fisheries_site.accounts.models import Region
from fisheries_site.jobs.runner import run_queued
from surveys.models import Site, Survey
from surveys.records import load_record
from surveys.services.review import return_survey
from surveys.services.surveys import delete_survey, save_survey
from tests.support.building import ADMIN, add_site, add_survey, add_user, results_of, snapshot
from tests.support.reading import faults_of, text_of
from tests.support.simulating import sheet

WIDTH = {"efficiency": "log(width_m)", "abundance": "log(width_m)"}
SALMON = "Atlantic salmon 0+"


@pytest.fixture
def surveys(run_import):
    run_import(sheet(36))


def single(site=None, count=30, **values):
    return add_survey(site, {"Salmon 0+": [count]}, **{"width_m": 4} | values)


def result(survey):
    return results_of(survey)[SALMON]


def test_counted_first_then_published_then_rolled_back(surveys, fitted, publish):
    survey, calibration = single(), fitted(**WIDTH)
    before, grades = snapshot(), dict(Result.objects.values_list("estimate__survey", "grade"))
    counted = publish(calibration, dry_run=True)
    assert (snapshot(), result(survey).minimum_grade) == (before, "D")

    assert publish(calibration) == counted
    now = dict(Result.objects.values_list("estimate__survey", "grade"))
    assert (counted["gained"], counted["changed"]) == (
        1,
        sum(now[pk] != grades[pk] for pk in now) - 1,
    )
    assert set(Result.objects.values_list("calibration", flat=True)) == {calibration.pk}
    assert sum(result(survey).probabilities.values()) == pytest.approx(1)
    first = snapshot()
    call_command("rebuild_results", stdout=io.StringIO(), stderr=io.StringIO())
    assert snapshot() == first

    publish(newer := fitted(way="report", **WIDTH))
    assert result(survey).calibration == newer
    publish(newer, "roll-back")
    assert snapshot() == first
    publish(calibration, "roll-back")
    assert snapshot() == before


def test_nothing_shows_until_all_is_ready_and_an_edit_meanwhile_is_kept(
    surveys, fitted, publish, monkeypatch
):
    survey, calibration, real = single(), fitted(), publish_job._lock

    def edit_then_lock(ids):
        assert not Result.objects.filter(calibration=calibration).exists()
        record = load_record(survey)
        record.catches[0].counts = [90]
        save_survey(actor=ADMIN, record=record)
        real(ids)

    monkeypatch.setattr(publish_job, "_lock", edit_then_lock)
    publish(calibration)
    assert (result(survey).estimate.catches, result(survey).calibration) == ([90], calibration)


def test_a_failure_at_the_last_step_changes_nothing(surveys, fitted, monkeypatch):
    calibration, before = fitted(), snapshot()
    monkeypatch.setattr(publish_job, "show_changes", lambda **_: 1 / 0)
    run_queued(
        queue_publishing(actor=ADMIN, calibration=calibration, action="publish", dry_run=False).pk
    )
    assert (snapshot(), Calibration.objects.get(pk=calibration.pk).published) == (before, False)


def test_fallbacks_and_ranges_are_spelt_out(surveys, fitted, publish):
    publish(rich := fitted(**WIDTH))
    bare = single(width_m=None)
    assert (result(bare).grade, "no usable width" in result(bare).all_cautions[0]) == ("", True)
    publish(simple := fitted())
    assert (result(bare).calibration, "no usable width" in result(bare).all_cautions[0]) == (
        simple,
        True,
    )
    assert result(single()).calibration == rich
    assert "outside the range that this" in result(single(width_m=40)).all_cautions[0]
    assert "no surveys in South" in result(single(add_site(region="South"))).all_cautions[0]
    assert result(single(method="seine netting")).grade == ""


def test_rolling_back_retraces_every_step(surveys, fitted, publish):
    first, second = fitted(), fitted(way="report")
    for calibration in (first, second, first):
        publish(calibration)
    for calibration in (first, second, first):
        assert Calibration.objects.get(origin="fitted", published=True) == calibration
        publish(calibration, "roll-back")
    assert not Calibration.objects.filter(origin="fitted", published=True).exists()


def test_the_most_specific_is_used_and_only_on_gear_that_it_saw(surveys, fitted, publish):
    publish(own := fitted(method=""))
    publish(fitted("Salmon 0+; Trout 0+", **WIDTH))
    assert result(single()).calibration == own
    assert result(single(method="fyke netting")).grade == ""


def test_a_river_too_large_for_one_model_is_not_passed_to_a_simpler(run_import, fitted, publish):
    run_import(sheet(36, efficiency=lambda mean: 1 / (1 + ((1 - mean) / mean) ** 3 * 4)))
    for options in ({}, WIDTH):
        publish(fitted(**options))
    wide = result(single(width_m=250))
    assert (wide.grade, "too large" in wide.all_cautions[0]) == ("", True)


@pytest.mark.parametrize(
    ("shares", "has_estimate"), [([0.97, 0.99], True), ([0.12, 0.5, 0.95], False)]
)
def test_very_high_and_very_variable_efficiencies(
    run_import, fitted, publish, shares, has_estimate
):
    run_import(sheet(36, efficiency=lambda _: np.resize(shares, 36)))
    publish(fitted())
    graded = result(single())
    assert (bool(graded.grade), graded.estimate.estimate is not None) == (True, has_estimate)
    assert graded.estimate.is_lower_bound != has_estimate


def test_the_coefficients_uncertainty_widens_the_answer(surveys, fitted, publish, api):
    publish(fitted(**WIDTH))
    body = {"species": "Salmon", "age_class": "0+", "catches": [300], "area_m2": 500, "width_m": 10}
    unsure, sure = (
        api.post("/api/v1/calculators/probability-of-class/", body | more).json()
        for more in ({}, {"parameter_uncertainty": False})
    )
    for low, high in (("lower", "upper"), ("posterior_lower", "posterior_upper")):
        assert unsure[high] - unsure[low] > sure[high] - sure[low]


@pytest.mark.parametrize(
    ("local", "same_site", "date", "is_used"),
    [
        ("temporal", True, "2010-08-01", True),
        ("temporal", True, "2021-08-01", False),
        ("temporal", False, "2020-08-01", False),
        ("spatial", False, "2020-08-09", True),
        ("spatial", True, "2010-08-01", False),
    ],
)
def test_a_poor_depletion_nearby_lowers_the_efficiency_part_way(
    run_import, fitted, publish, local, same_site, date, is_used
):
    run_import(sheet(24))
    publish(fitted(local=local))
    survey = single(site := add_site())
    before = result(survey).estimate.capture_probability
    poor = add_survey(
        site if same_site else None, {"Salmon 0+": [100, 65, 42]}, date=date, width_m=4
    )
    after = result(survey).estimate.capture_probability
    assert 0.35 < after < before - 0.02 if is_used else after == before
    return_survey(actor=ADMIN, survey=poor, comment="Check pass 3")
    assert result(survey).estimate.capture_probability == before
    save_survey(actor=ADMIN, record=load_record(Survey.objects.get(pk=poor.pk)))
    assert result(survey).estimate.capture_probability == after
    delete_survey(actor=ADMIN, survey=poor)
    assert result(survey).estimate.capture_probability == before


def test_five_minute_samples(run_import, fitted, publish):
    """A five-minute sample is simulated to catch the fish of 25 m²."""
    chance, lines = (
        np.random.default_rng(1),
        ["river,site,date,method,strategy,area_m2,minutes_1,species,pass_1,pass_2"],
    )
    for n in range(40):
        fish, minutes = chance.integers(20, 200), chance.choice([5, 10])
        first, start = chance.binomial(fish, 0.7), f"River {n // 2},Site {n}"
        second, timed = chance.binomial(fish - first, 0.7), chance.binomial(fish, minutes / 40)
        lines.append(f"{start},2015-08-14,electric,,200,,Salmon 0+,{first},{second}")
        lines.append(f"{start},2015-08-13,electric,timed,,{minutes},Salmon 0+,{timed},")
    run_import("\n".join(lines))
    record = load_record(single(count=10, strategy="timed", area_m2=None))
    record.durations_s = [300]
    sample = save_survey(actor=ADMIN, record=record)
    publish(fitted())
    assert "is an index" in result(sample).message

    publish(timed := fitted(timed=True))
    assert timed.checked.findings["reasons"] == [
        ["Its site has no depletion survey within 14 days.", 1]
    ]
    graded = result(sample)
    assert graded.estimate.density_per_100m2 == pytest.approx(40, rel=0.12)
    assert graded.lower_per_100m2 < 30 < 55 < graded.upper_per_100m2
    assert (graded.grade, graded.calibration) == ("C", timed)
    record = load_record(sample)
    record.durations_s, record.catches[0].counts = [1800], [60]
    longer = result(save_survey(actor=ADMIN, record=record))
    assert longer.estimate.density_per_100m2 == pytest.approx(40, rel=0.12)
    assert "lasted 30 minutes" in " ".join(longer.all_cautions)
    assert "is an index" in result(single(strategy="timed")).message  # with no minutes


def test_a_simulated_calibration_never_grades_a_real_survey(surveys, fitted, publish):
    Region.objects.update(simulated=True)
    publish(calibration := fitted())
    assert result(Survey.objects.first()).calibration == calibration
    assert result(single(add_site(region="Real"))).grade == ""
    remove_demonstration(actor=ADMIN)
    assert not Calibration.objects.filter(origin="fitted").exists()


def empty():
    for rows in (Survey.objects, Site.objects, Calibration.objects.filter(origin="fitted")):
        rows.all().delete()


def test_it_moves_to_another_installation_alone_or_in_a_full_export(
    run_import, fitted, publish, browser_of, analyst, tmp_path
):
    run_import(sheet(36, flow=lambda n: ["low", "high"][n % 2]))
    options = {"efficiency": "log(width_m)*flow", "local": "both", "separate_first_pass": True}
    publish(calibration := fitted(**options))
    pages, given = browser_of(analyst), result(single(flow="low")).probabilities
    file, before = pages.get(f"/calibrations/{calibration.pk}/export/").content, snapshot()
    call_command("export_surveys", path := tmp_path / "all.zip", stdout=io.StringIO())
    empty()
    assert run_import(path).errors == []
    assert snapshot() == before

    empty()
    for _ in range(2):
        page = pages.post(
            "/calibrations/load/", {"file": SimpleUploadedFile("a.json", file)}, follow=True
        )
    assert "loaded from another installation" in text_of(page)
    publish(Calibration.objects.get(origin="fitted", published=False))
    assert result(single(flow="low")).probabilities == given
    assert "no usable flow" in result(single(flow="normal")).all_cautions[0]


def test_a_faulty_file_is_refused(surveys, fitted, api_of, analyst):
    text, api = json.dumps(as_file(fitted(**WIDTH))), api_of(analyst)
    for old, new in [
        ("log(width_m)", "__class__"),
        ('"covariance": [[', '"covariance": [[-'),
        ('"covariance": [[', '"covariance": [[1, '),
        ('"phi": 0', '"phi": 1'),
        ('"local": ""', '"local": "both"'),
        ("[118]", "[99999]"),
        ("fisheries-calibration-1", "other"),
    ]:
        assert old in text
        reply = api.post("/api/v1/calibrations/load/", json.loads(text.replace(old, new, 1)))
        assert faults_of(reply) == {"file": "bad_calibration"}, new
    assert Calibration.objects.filter(origin="fitted").count() == 1


def test_the_api_from_fit_to_publication_and_who_may(surveys, api_of, analyst, api, browser_of):
    own, regional = api_of(analyst), api_of(add_user("analyst", "North"))
    body = {"species": ["Salmon"], "age_class": "0+", "efficiency": "log(width_m)"}
    assert api.post("/api/v1/calibrations/fit/", body).status_code == 403
    assert "abundance" in faults_of(
        own.post("/api/v1/calibrations/fit/", body | {"abundance": "x"})
    )
    for client in (regional, own):
        run_queued(job_id := client.post("/api/v1/calibrations/fit/", body).json()["id"])
    assert regional.get(f"/api/v1/jobs/{job_id}/").status_code == 404
    pk = own.get(f"/api/v1/jobs/{job_id}/").json()["report"]["calibration"]
    assert own.get(f"/api/v1/calibrations/{pk}/checks/").json()["validation"]["by"] == "river"
    assert regional.post(f"/api/v1/calibrations/{pk}/publish/").status_code == 403
    assert browser_of(add_user("manager")).post(f"/calibrations/{pk}/publish/").status_code == 403
    job_id = own.post(f"/api/v1/calibrations/{pk}/publish/").json()["id"]
    assert own.post(f"/api/v1/jobs/{job_id}/cancel/").json()["status"] == "cancelled"
    run_queued(own.post(f"/api/v1/calibrations/{pk}/publish/").json()["id"])
    assert own.get(f"/api/v1/calibrations/{pk}/").json()["published"]

    pages = browser_of(analyst)
    assert "same surveys" not in text_of(
        page := pages.get(f"/calibrations/compare/?id={pk}&id={pk - 1}")
    )
    assert page.status_code == 200
    for calibration in Calibration.objects.all():
        assert (
            browser_of(add_user("manager")).get(calibration.get_absolute_url()).status_code == 200
        )
