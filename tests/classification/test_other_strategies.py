"""Mark-recapture and catch-effort surveys, from each way in to their results."""

import numpy as np
import pytest
from scipy import stats

from estimation.services import choose_estimator
from surveys.models import Survey
from tests.support.building import ADMIN, add_site, everything_stored, results_of
from tests.support.reading import as_shown, faults_of, rows_of, text_of

SURVEYS, TROUT = "/api/v1/surveys/", "Brown trout >0+"
BOHLIN = {"counts": [66, 54], "newly_marked": [66], "recaptured": [None, 32]}
CHAPMAN = 67 * 55 / 33 - 1


@pytest.fixture
def send(api):
    def post(strategy, catch, **values):
        body = {"site": add_site().pk, "date": "2020-08-04", "area_m2": 900, "strategy": strategy}
        row = {"species": "Trout", "age_class": ">0+", **catch}
        return api.post(SURVEYS, {**body, "method": "electric fishing", "catches": [row], **values})

    return post


def only_result():
    return results_of(Survey.objects.get())[TROUT]


def test_mark_recapture_is_graded_by_its_own_likelihood_and_the_usual_prior(send, api):
    stored = send("mark-recapture", BOHLIN).json()
    assert api.put(f"{SURVEYS}{stored['id']}/", stored).json() == stored
    result, n = only_result(), np.arange(88, 2000)
    assert (result.estimate.estimator, result.estimate.caught) == ("chapman", 88)
    assert result.estimate.density_per_100m2 == pytest.approx(CHAPMAN / 9)

    mass = stats.hypergeom.pmf(32, n, 66, 54) * stats.nbinom.pmf(
        n, 0.62, 0.62 / (0.62 + 0.18 * 900)
    )
    in_c, in_b = (mass[inside].sum() / mass.sum() for inside in (n <= 108, (n > 108) & (n <= 189)))
    assert (result.p_c, result.p_b, result.p_d) == pytest.approx((in_c, in_b, 0), abs=1e-8)


def test_a_series_adds_up_its_marks(send, pages):
    counts, recaptured = [44, 53, 58, 47], [0, 4, 4, 11]
    send(
        "mark-recapture", {"counts": counts, "newly_marked": [44, 49, 52], "recaptured": recaptured}
    )
    choose_estimator(actor=ADMIN, survey=Survey.objects.get(), estimator="schnabel", reason="Plain")
    (row,) = rows_of(pages.get("/results.csv"))
    assert (row["marked"], row["recaptured"], row["grade"]) == ("0 44 93 145", "0 4 4 11", "A")
    assert float(row["estimate"]) == pytest.approx((2332 + 5394 + 6815) / 19)


def test_no_estimate_is_below_a_first_catch_that_was_mostly_unmarked(send):
    send("mark-recapture", {"counts": [90, 10], "newly_marked": [10], "recaptured": [0, 9]})
    result = only_result()
    assert (result.estimate.estimate, result.estimate.lower, result.lower) == (90, 90, 90)


@pytest.mark.parametrize(
    ("catch", "grades", "sentence"),
    [
        (BOHLIN | {"recaptured": [0, 0]}, ("", "B"), "at least 120"),
        ({"counts": [66, 54]}, ("", ""), "needs the marks and recaptures"),
        ({"counts": [66], "newly_marked": [66]}, ("", ""), "at least two samples"),
        ({"counts": [0, 0]}, ("F", ""), "caught no fish"),
    ],
)
def test_mark_recapture_without_recaptures(send, pages, catch, grades, sentence):
    survey = send("mark-recapture", catch).json()
    assert (only_result().grade, only_result().minimum_grade) == grades
    assert sentence in text_of(pages.get(f"/surveys/{survey['id']}/"))


@pytest.mark.parametrize(
    ("strategy", "change", "field"),
    [
        ("mark-recapture", {"recaptured": [0, 55]}, "catches[0].recaptured[1]"),
        ("mark-recapture", {"newly_marked": [30]}, "catches[0].recaptured[1]"),
        ("mark-recapture", {"recaptured": [1, 32]}, "catches[0].recaptured[0]"),
        ("mark-recapture", {"recaptured": []}, "catches[0].recaptured[1]"),
        ("mark-recapture", {"recaptured": [0, 32, 1]}, "catches[0].recaptured[2]"),
        ("mark-recapture", {"newly_marked": [67]}, "catches[0].newly_marked[0]"),
        ("mark-recapture", {"newly_marked": [66, 23]}, "catches[0].newly_marked[1]"),
        ("mark-recapture", {"newly_marked": [-1]}, "catches[0].newly_marked[0]"),
        ("depletion", {}, "strategy"),
    ],
)
def test_impossible_marks_name_their_pass(send, strategy, change, field):
    assert field in faults_of(send(strategy, BOHLIN | change))
    assert not Survey.objects.exists()


@pytest.mark.parametrize(
    ("measure", "values", "catchability"),
    [("effort", [1, 2, 1], 0.1), ("duration_s", [600, 1200, 600], 0.01)],
)
def test_catch_and_effort_gives_a_density_but_no_probabilities(
    send, pages, measure, values, catchability
):
    passes = [{"number": number, measure: value} for number, value in enumerate(values, 1)]
    survey = send(
        "catch-effort", {"counts": [100, 180, 72]}, passes=passes, method="angling"
    ).json()
    result = only_result()
    figures = result.estimate.density_per_100m2, result.estimate.catchability
    assert figures == pytest.approx((1000 / 9, catchability))
    assert (result.grade, result.no_grade) == ("", "catch_effort")
    assert "DeLury" in text_of(pages.get(f"/surveys/{survey['id']}/"))


def test_effort_that_is_missing_or_unused_is_pointed_out(send):
    passes = [{"number": 1, "effort": 1}, {"number": 2, "effort": 3}, {"number": 3}]
    send("catch-effort", {"counts": [100, 180, 72]}, passes=passes)
    assert "needs the effort" in only_result().message
    (warning,) = send("depletion", {"counts": [100, 180, 72]}, passes=passes).json()["warnings"]
    assert warning["code"] == "unequal_effort"
    timed = [{"number": 1, "duration_s": 3600}, {"number": 2, "duration_s": 1200}]
    assert send("depletion", {"counts": [50, 20]}, passes=timed).json()["warnings"]
    passes[2]["effort"] = 0
    assert "passes[2].effort" in faults_of(
        send("catch-effort", {"counts": [9, 4, 1]}, passes=passes)
    )


@pytest.mark.parametrize(
    ("typed", "estimate"),
    [
        ({"strategy": "mark-recapture", "row1_newly_marked1": 66, "row1_recaptured2": 32}, CHAPMAN),
        ({"strategy": "catch-effort", "effort1": "2", "effort2": "2,5"}, 66 * 33 / (33 - 21.6)),
    ],
)
def test_the_form_stores_them_and_links_to_the_calculator(pages, typed, estimate):
    catch = {"row1_species": "Trout parr", "row1_pass1": 66, "row1_pass2": 54}
    page = pages.post(
        "/surveys/new/", {"site": add_site().pk, "date": "4/8/20", **catch, **typed}, follow=True
    )
    assert only_result().estimate.estimate == pytest.approx(estimate)
    address = page.text.split('href="/calculators/')[2].split('"')[0].replace("&amp;", "&")
    (outcome,) = pages.get(f"/calculators/{address}").context["outcomes"]
    assert outcome.answer.estimate == pytest.approx(estimate)

    before, edit = everything_stored(), f"/surveys/{Survey.objects.get().pk}/edit/"
    assert pages.post(edit, as_shown(pages.get(edit))).status_code == 302
    assert everything_stored() == before
    refused = pages.post(edit, as_shown(pages.get(edit)) | {"row1_recaptured2": 99, "effort1": -1})
    assert 'href="#id_effort1"' in refused.text


def test_the_sheet_stores_them(run_import):
    sheet = """\
site,date,strategy,species,pass_1,pass_2,newly_marked_1,recaptured_2,effort_1,effort_2
A,2020-08-04,mark-recapture,Trout parr,66,54,66,32,,
B,2020-08-04,Catch and effort,Trout parr,100,180,,,1,2
"""
    errors = run_import(sheet.replace("66,32", "66,67").replace(",1,2", ",1,0")).errors
    assert [(error.row, error.column) for error in errors] == [(2, "recaptured_2"), (3, "effort_2")]
    run_import(sheet)
    estimates = [
        results_of(s)[TROUT].estimate.estimate for s in Survey.objects.order_by("site__name")
    ]
    assert estimates == pytest.approx([CHAPMAN, 1000])
    for again in (sheet, sheet.replace("66,32", ",").replace(",1,2", ",,2")):
        assert run_import(again).surveys == {"unchanged": 2}
