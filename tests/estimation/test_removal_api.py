import pytest

from tests.support.building import add_site, add_survey, everything_stored
from tests.support.reading import faults_of

REMOVAL = "/api/v1/calculators/removal/"


def test_carle_and_strubs_example_stores_nothing(api):
    before = everything_stored()
    reply = api.post(REMOVAL, {"catches": [38, 26, 12]}).json()
    assert [reply[name] for name in ("status", "estimate", "lower", "upper")] == ["ok", 91, 81, 154]
    assert reply["se"] == pytest.approx(9.7, abs=0.05)
    assert reply["capture_probability"] == pytest.approx(0.444, abs=5e-4)
    assert everything_stored() == before


@pytest.mark.parametrize(
    ("catches", "expected"),
    [
        ([20, 10, None], {"status": "ok", "estimate": 36}),
        ([20, 10, 0], {"status": "ok", "estimate": 30}),
        ([5, 0, 0], {"status": "ok", "se": 0, "lower": 5, "upper": 7}),
        ([0, 0, 0], {"status": "none_caught", "lower": 0, "upper": None}),
        ([5, 7, 8], {"status": "no_depletion", "estimate": 44}),
        ([12], {"status": "minimum", "estimate": None, "lower": 12, "upper": None}),
    ],
)
def test_each_status_comes_with_a_sentence(api, catches, expected):
    reply = api.post(REMOVAL, {"catches": catches}).json()
    assert reply.items() >= expected.items()
    assert reply["message"].endswith(".")


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "catches"),
        ({"catches": []}, "catches"),
        ({"catches": [None]}, "catches"),
        ({"catches": "38,26"}, "catches"),
        ({"catches": [1] * 21}, "catches"),
        ({"catches": [5, 2.5]}, "catches[1]"),
        ({"catches": [5, -1]}, "catches[1]"),
        ({"catches": [5, None, 1]}, "catches[1]"),
        ({"catches": [10**7, 1]}, "catches[0]"),
        ({"catches": [5, 1], "method": "guess"}, "method"),
    ],
)
def test_bad_input_names_its_field(api, body, field):
    assert list(faults_of(api.post(REMOVAL, body))) == [field]


TWO_PASS = {"seber_two_pass", "seber_corrected", "robson_regier"}
METHODS = [
    *["carle_strub", "zippin", "maximum_likelihood", "bohlin", "moran", "schnute", "three_pass"],
    *sorted(TWO_PASS),
]
# Each has hung, crashed or misled another tool.
HARD_CASES = {
    "none_caught": [[0, 0], [0, 0, 0], [0] * 20],
    "no_depletion": [[4, 6], [49, 51], [7, 7], [0, 1], [100, 75, 240], [0, 0, 10**6], [10**6] * 20],
    "ok": [
        [4, 2, 0],
        [37, 11, 0],
        [5, 0, 0],
        [5, 0],
        [1, 0],
        [40000, 39990],
        [50000, 49900, 49800],
    ],
}


def suits(method, passes):
    if method in TWO_PASS:
        return passes == 2
    return {"three_pass": passes == 3, "schnute": passes >= 3}.get(method, True)


@pytest.mark.parametrize("interval", ["default", "profile", "normal"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_on_every_hard_case(api, method, interval):
    for status, cases in HARD_CASES.items():
        for catches in cases:
            response = api.post(
                REMOVAL, {"catches": catches, "method": method, "interval": interval}
            )
            if not suits(method, len(catches)):
                assert faults_of(response) == {"catches": "wrong_passes"}
                continue
            reply, total = response.json(), sum(catches)
            assert (reply["status"], reply["estimator"]) == (status, method), catches
            assert reply["lower"] >= total
            assert reply["upper"] is None or reply["upper"] >= max(total + 1, reply["lower"]), (
                catches
            )
            if status == "no_depletion":
                assert f"at least {total:,}" in reply["message"]
            if status != "no_depletion" or reply["estimate"] is not None:
                assert reply["estimate"] >= total, catches


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("catches", [[], [5, 2.5], [5, -1], [5, None, 1]])
def test_every_method_refuses_impossible_catches(api, method, catches):
    (field,) = faults_of(api.post(REMOVAL, {"catches": catches, "method": method}))
    assert field.startswith("catches")


def test_passes_are_put_in_order(api):
    assert (
        api.post(REMOVAL, {"catches": [12, 38, 26], "passes": [3, 1, 2]}).json()["estimate"] == 91
    )
    for passes in ([1, 2], [1, 2, 4], [1, 1, 2]):
        assert "passes" in faults_of(api.post(REMOVAL, {"catches": [12, 38, 26], "passes": passes}))


def test_a_formula_below_the_catch_says_so(api):
    reply = api.post(REMOVAL, {"catches": [3, 2], "method": "seber_corrected"}).json()  # 9 − 30
    assert reply["estimate"] == 5
    assert "fewer than the 5 different fish" in reply["cautions"][0]


def test_a_method_with_no_root_says_so(api):
    reply = api.post(REMOVAL, {"catches": [5, 20, 1, 1, 6], "method": "bohlin"}).json()
    assert (reply["status"], reply["estimate"]) == ("not_estimable", None)


def test_both_readings_of_chi_square_and_schnutes_test(api):
    reply = api.post(REMOVAL, {"catches": [53, 51, 22], "method": "maximum_likelihood"}).json()
    assert reply["chi_square_p_bravo"] == pytest.approx(0.098, abs=0.001)  # Bravo's Table 1
    assert reply["chi_square_p"] == pytest.approx(0.031, abs=0.001)  # 4.643 on 1 df
    assert reply["first_pass_p"] < 0.05
    assert len(reply["cautions"]) == 2


def test_known_catchability_from_each_source(api):
    route, pool = "/api/v1/calculators/known-catchability/", [[600, 113, 40], [402, 100, 28]]
    surveys = [add_survey(catches={"Trout >0+": catches}).pk for catches in pool]
    trout = {"species": "Trout", "age_class": ">0+"}
    for source in (
        {"pooled_catches": pool},
        {"surveys": surveys, **trout},
        {"capture_probability": 0.761, "capture_probability_se": 0.01245},
    ):
        reply = api.post(route, {"catches": [65], **source}).json()
        assert (reply["estimate"], reply["se"]) == pytest.approx((85.4, 5.36), abs=0.05)
        assert 65 < reply["lower"] < 85.4 < reply["upper"]

    hidden = add_survey(add_site(region="South")).pk
    for source, field in [
        ({}, "capture_probability"),
        ({"capture_probability": 1.5}, "capture_probability"),
        ({"capture_probability": "NaN"}, "capture_probability"),
        ({"pooled_catches": [[5, 2], [4]]}, "pooled_catches[1]"),
        ({"surveys": [*surveys, hidden], **trout}, "surveys[2]"),
    ]:
        assert list(faults_of(api.post(route, {"catches": [65], **source}))) == [field]
    for source, status in [
        ([[4, 6]], "not_estimable"),
        ([[0, 0]], "not_estimable"),
        ([[9, 0]], "ok"),
    ]:
        for catches in ([65], [2, 2, 0]):
            reply = api.post(route, {"catches": catches, "pooled_catches": source}).json()
            assert (reply["status"], reply["lower"] >= sum(catches)) == (status, True)
