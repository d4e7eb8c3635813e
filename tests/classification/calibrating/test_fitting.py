"""From stored surveys to a checked calibration."""

import io

import numpy as np
import pytest
import statsmodels.api as sm
from django.core.management import CommandError, call_command

from classification.calibrating import validation
from classification.calibrating.services import propose_refits, queue_every_group
from estimation.calibrating.terms import parse_terms, terms_text
from estimation.models import Calibration, Estimate
from fisheries_site.celery import app
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_queued
from fisheries_site.jobs.services import cancel_job
from tests.support.building import ADMIN, add_site, add_survey, add_user
from tests.support.data import real_file
from tests.support.reading import rows_of
from tests.support.simulating import sheet

WIDTH = {"efficiency": "log(width_m)", "abundance": "log(width_m)"}


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("LOG( width_m )+depth_cm", "log(width_m) + depth_cm"),
        ("1 + I(depth_cm^2) + depth_cm**2 + ln(width_m)²", "depth_cm^2 + log(width_m)^2"),
        ("flow*anodes + anodes:flow", "flow + anodes + anodes:flow"),
        ("", ""),
    ],
)
def test_terms(typed, read):
    assert terms_text(parse_terms(typed)) == read


@pytest.mark.parametrize(
    "typed",
    [
        "__import__('os')",
        "width_m+",
        "log(flow)",
        "exp(width_m)",
        "width_m)",
        "flow=high",
        "anodes^3",
        "anodes*" * 40 + "anodes",
    ],
)
def test_anything_else_is_no_term(typed):
    with pytest.raises(ValueError, match=r"not a|more than"):
        parse_terms(typed)


def test_pennsylvania_from_the_command(run_import):
    run_import(real_file("trout/pennsylvania_three_pass.csv"))
    call_command("calibrate", species="Trout", publish=True, stdout=io.StringIO(), **WIDTH)
    calibration = Calibration.objects.get(origin="fitted", published=True)
    slopes = [
        m[0]["terms"][0]["coefficient"]
        for m in (calibration.efficiency_models, calibration.abundance_models)
    ]
    assert slopes == pytest.approx([-0.283, -0.8], abs=1e-3)
    ours, report, constant, raw = calibration.checked.findings["validation"]["scores"]
    assert (ours["surveys"], "Wyatt and Lacey" in report["title"]) == (261, True)
    assert ours["misgraded"] <= 0.17 < constant["misgraded"] < raw["misgraded"]
    assert abs(ours["claimed"] - ours["misgraded"]) <= 0.05
    assert np.trace(ours["confusion"]) == round(261 * (1 - ours["misgraded"]))


def test_no_river_helps_to_predict_itself(run_import, fitted, monkeypatch):
    run_import(sheet())
    real, seen = validation.fit, []
    monkeypatch.setattr(
        validation, "fit", lambda s, data, step: seen.append(data.rivers) or real(s, data, step)
    )
    fitted()
    every = {river for rivers in seen for river in rivers}
    assert sorted(river for rivers in seen for river in every - set(rivers)) == sorted(every)


def test_the_reports_way_gives_its_tables(run_import, fitted):
    run_import(sheet(flow=lambda n: ["low", "low", "high"][n % 3]))
    calibration = fitted(way="report", efficiency="log(width_m) + flow")
    rows = [e for e in Estimate.objects.select_related("survey") if e.estimate]
    (model,), n = calibration.efficiency_models, np.array([e.estimate for e in rows])
    design = np.array([[1, np.log(e.survey.width_m), e.survey.flow == "high"] for e in rows])
    shares, weights = [e.catches[0] for e in rows] / n, n / (1 + model["phi"] * (n - 1))
    fits = [
        sm.GLM(shares, design[:, :w], sm.families.Binomial(), var_weights=weights).fit()
        for w in (1, 2, 3)
    ]
    assert [term["coefficient"] for term in model["terms"]] == pytest.approx(fits[2].params[1:])
    assert fits[2].pearson_chi2 == pytest.approx(len(n) - 3)
    table = calibration.checked.findings["efficiency"]["deviance"]
    assert [row[2] for row in table["terms"]] == pytest.approx(-np.diff([f.deviance for f in fits]))
    assert table["totals"][1][:3] == ["Residual", len(n) - 3, pytest.approx(fits[2].deviance)]


def test_zeros_and_rising_catches_stay_and_the_rest_are_listed(
    run_import, fitted, browser_of, analyst
):
    run_import(sheet(30))
    for counts in ([0, 0, 0], [2, 5, 9]):
        add_survey(catches={"Salmon 0+": counts}, width_m=4)
    reasons = {
        "It has only one pass.": {"catches": {"Salmon 0+": [9]}},
        "Its catch is not split by age.": {"catches": {"Salmon": [9, 3]}},
        "Its method is seine netting.": {"method": "seine netting"},
        "Its strategy is timed, not depletion.": {"strategy": "timed"},
        "Its area is not known.": {"area_m2": None},
        "Only part of the width was fished.": {"part_width": True},
        "Its width fished (m) was not recorded.": {"width_m": None},
    }
    usual = {"catches": {"Salmon 0+": [9, 3]}, "width_m": 4}
    ids = {str(add_survey(**usual | values).pk): reason for reason, values in reasons.items()}
    add_survey(**usual, date="2001-08-04")
    add_survey(add_site(region="South"), **usual)
    calibration = fitted(actor=add_user("analyst", "North"), year_from=2010, **WIDTH)
    address = f"/calibrations/fits/{calibration.checked.job_id}/left-out.csv"
    assert {
        row["survey_id"]: row["reason"] for row in rows_of(browser_of(analyst).get(address))
    } == ids
    assert rows_of(browser_of(add_user("analyst", "South")).get(address)) == []
    assert calibration.details["surveys"] == 32


def test_each_failure_says_which_it_is_and_leaves_nothing_to_publish(run_import, fit_job):
    run_import(sheet(30, anodes=lambda n: 1, stop_nets=lambda n: "no"))
    for _ in range(4):
        add_survey(catches={"Salmon 0+": [0, 0]}, anodes=1, stop_nets=True, length_m=50, width_m=4)
    for options, said in [
        ({"year_to": 2000}, "too few surveys: this model needs 10"),
        ({"efficiency": "anodes"}, "In efficiency, anodes has one value"),
        ({"abundance": "width_m + area_m2"}, "In abundance, area_m2 is collinear"),
        ({"abundance": "stop_nets"}, "In abundance, stop_nets gives separation"),
    ]:
        job = fit_job(**options)
        assert (job.status, said in job.message) == ("failed", True), job.message
    assert not Calibration.objects.filter(origin="fitted").exists()
    with pytest.raises(CommandError, match="Did you mean width_m"):
        call_command("calibrate", species="Salmon", efficiency="widht_m")


def test_the_search_finds_the_true_term_and_not_the_noise(run_import, fitted):
    columns = {"crew_size": lambda n: 2 + n * 7 % 3, "anodes": lambda n: 1 + n % 2}
    run_import(sheet(120, efficiency=lambda _: np.resize([0.4, 0.8], 120), **columns))
    spec = fitted("Salmon 0+", search=True, way="report").checked.spec
    assert spec["efficiency"].startswith("anodes")
    assert "crew_size" not in spec["efficiency"] + spec["abundance"]


def test_a_pooled_group_with_no_scheme_is_scored_on_its_catches(run_import, fitted):
    run_import(sheet(20, species="Roach"), sheet(20, species="Dace"))
    calibration = fitted("Roach; Dace")
    assert (calibration.details["surveys"], calibration.checked.score["surveys"]) == (20, 40)
    assert (
        calibration.checked.score["log_score"] > 0,
        "misgraded" in calibration.checked.score,
    ) == (True, False)


def test_every_group_gets_its_own_job_and_a_job_can_be_cancelled(run_import, analyst, monkeypatch):
    groups = [("Salmon 0+", 30), ("Roach", 30), ("Dace", 12), ("Trout", 30)]
    run_import(*(sheet(n, species=name, year=2000 + i) for i, (name, n) in enumerate(groups)))
    first, second = jobs = queue_every_group(actor=analyst)
    assert sorted(job.title.partition(",")[0] for job in jobs) == ["Atlantic salmon 0+", "Roach"]
    assert queue_every_group(actor=analyst) == []
    run_queued(first.pk)
    real = validation.hold_out
    monkeypatch.setattr(
        validation, "hold_out", lambda *a: cancel_job(actor=analyst, job=second) or real(*a)
    )
    run_queued(second.pk)
    assert [job.status for job in Job.objects.order_by("pk")] == ["done", "cancelled"]
    assert Calibration.objects.filter(origin="fitted").count() == 1


def test_a_refit_is_proposed_when_surveys_arrive_and_is_never_published(
    run_import, fitted, publish, settings
):
    app.loader.import_default_modules()
    scheduled = app.tasks[settings.CELERY_BEAT_SCHEDULE["refit"]["task"]]
    run_import(sheet(30))
    publish(first := fitted(actor=ADMIN))
    assert propose_refits() == []
    run_import(sheet(12, year=2016))
    scheduled()
    run_queued(Job.objects.first().pk)
    second = Calibration.objects.get(name=first.name, version=2)
    assert (second.published, second.checked.proposed, second.details["surveys"]) == (
        False,
        True,
        42,
    )
    assert propose_refits() == []
