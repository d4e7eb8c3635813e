import pytest

from tests.support.building import everything_stored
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
