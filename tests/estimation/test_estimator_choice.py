import pytest

from estimation.models import EstimatorChoice
from estimation.services import choose_estimator
from surveys.records import load_record
from surveys.services.surveys import approve_survey, save_survey
from tests.support.building import ADMIN, add_survey, everything_stored, results_of
from tests.support.reading import faults_of, text_of

pytestmark = pytest.mark.django_db
TROUT = "Brown trout >0+"


def test_a_surveys_page_compares_the_methods(pages):
    survey = add_survey(catches={"Roach": [77, 50, 37], "Dace": [79, 28]})
    reply = pages.get(survey.get_absolute_url())
    comparison = reply.context["comparison"]
    rows = {
        str(e): {a.estimator: round(a.estimate, 1) for a in row if a} for e, row in comparison.rows
    }
    assert (
        rows["Roach"].items()
        >= {"carle_strub": 233, "maximum_likelihood": 238, "zippin": 243.1}.items()
    )
    assert (rows["Dace"]["seber_two_pass"], "schnute" in rows["Dace"]) == (122.4, False)
    assert "243.1" in text_of(reply)


def test_a_change_is_stored_explained_and_outlasts_an_edit(pages, officer):
    survey = approve_survey(actor=ADMIN, survey=add_survey(catches={TROUT: [77, 50, 37]}))
    chances = results_of(survey)[TROUT].probabilities
    typed = {"estimator": "maximum_likelihood", "reason": "To match <b>1998</b>"}
    page = pages.post(f"/surveys/{survey.pk}/estimator/", typed, follow=True)
    assert f"{officer} changed the estimator to Maximum likelihood" in text_of(page)
    assert "<b>1998" not in page.text

    result = results_of(survey)[TROUT]
    survey.refresh_from_db()
    assert (result.estimate.estimate, result.estimate.density_per_100m2) == (238, 119)
    assert (result.probabilities, survey.state) == (chances, "submitted")
    record = load_record(survey)
    record.catches[0].counts = [188, 74, 41]
    save_survey(actor=officer, record=record)
    assert results_of(survey)[TROUT].estimate.estimate == 331  # Bravo's Table 1


def test_catches_that_the_choice_cannot_take_keep_the_default():
    survey = add_survey(catches={"Roach": [244, 86, 43], "Dace": [20, 10], TROUT: [5, 7, 8]})
    choose_estimator(actor=ADMIN, survey=survey, estimator="three_pass", reason="As published")
    roach, dace, trout = (results_of(survey)[name] for name in ("Roach", "Dace", TROUT))
    assert round(roach.estimate.estimate, 1) == 398.4
    assert (dace.estimate.estimate, dace.estimate.estimator) == (36, "carle_strub")
    assert "so the default is used" in dace.all_cautions[0]
    assert (trout.estimate.status, trout.estimate.estimate) == ("no_depletion", None)


def test_the_api_needs_a_reason_and_a_suitable_estimator(api):
    route, before = f"/api/v1/surveys/{add_survey().pk}/estimator/", everything_stored()
    for estimator, reason, field in [
        ("zippin", " ", "reason"),
        ("zippin", "x" * 501, "reason"),
        ("seber_two_pass", "Why not", "estimator"),
        ("petersen", "Why not", "estimator"),
    ]:
        assert list(faults_of(api.post(route, {"estimator": estimator, "reason": reason}))) == [
            field
        ]
    assert everything_stored() == before
    assert api.post(route, {"estimator": "zippin", "reason": "As before"}).status_code == 201
    assert [choice["reason"] for choice in api.get(route).json()] == ["As before"]
    assert EstimatorChoice.objects.count() == 1
