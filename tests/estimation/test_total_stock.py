import pytest

from tests.support.examples import BOHLIN_5, BOHLIN_7
from tests.support.reading import faults_of

ROUTE = "/api/v1/calculators/total-stock/"


@pytest.mark.parametrize(
    ("method", "example", "expected"),
    [
        ("simple", BOHLIN_5, (4700, 674)),
        ("ratio", BOHLIN_5, (4745, 559)),
        ("proportional", BOHLIN_7, (4681, 638)),
    ],
)
def test_bohlins_examples(api, method, example, expected):
    reply = api.post(ROUTE, example | {"method": method}).json()
    assert (reply["estimate"], reply["se"]) == pytest.approx(expected, abs=0.65)
    assert (reply["status"], reply["precision_class"]) == ("ok", 3)
    assert (
        reply["lower"] < reply["estimate"] - 1.5 * reply["se"] < reply["upper"] - 3.5 * reply["se"]
    )
    assert "fewer than 12 sections" in reply["cautions"][0]


@pytest.mark.parametrize("method", ["simple", "ratio", "proportional"])
@pytest.mark.parametrize(
    ("estimates", "status", "words"),
    [
        ([30], "not_estimable", "One section"),
        ([0, 0], "none_caught", "No fish"),
        ([9, 9], "ok", "no variation"),
    ],
)
def test_what_gives_no_limits_says_why(api, method, estimates, status, words):
    count = len(estimates)
    given = {"estimates": estimates, "variances": [1] * count, "areas_m2": [270] * count}
    reply = api.post(ROUTE, BOHLIN_5 | given | {"method": method}).json()
    assert (reply["status"], reply["se"], reply["upper"]) == (status, None, None)
    assert words in reply["message"]


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        ({"total_sections": 6}, {"total_sections": "too_few_sections"}),
        ({"method": "ratio", "total_sections": 7}, {"total_area_m2": "areas_disagree"}),
        ({"method": "ratio", "total_area_m2": 1874}, {"total_area_m2": "areas_disagree"}),
        ({"total_area_m2": 1000}, {"total_area_m2": "too_small"}),
        ({"method": "ratio", "total_area_m2": None}, {"total_area_m2": "required"}),
        ({"areas_m2": [290, None]}, {"areas_m2[1]": "blank"}),
        ({"variances": [1]}, {"variances": "unequal_lengths"}),
    ],
)
def test_refusals(api, change, faults):
    assert faults_of(api.post(ROUTE, BOHLIN_5 | change)) == faults
