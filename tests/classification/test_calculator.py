"""The probability-of-class calculator, against Wyatt and Lacey (1999)."""

import pytest

from tests.support import examples
from tests.support.reading import faults_of

ROUTE = "/api/v1/calculators/probability-of-class/"
EXAMPLE = {"species": "Trout", "age_class": ">0+", "catches": [8]} | examples.SITE | examples.SURVEY

# Percentages of F, E, D, C, B and A, for catches of 0 to 10.
TABLE_4_1 = [
    (79, 21, 0, 0, 0, 0),
    (0, 96, 4, 0, 0, 0),
    (0, 83, 17, 0, 0, 0),
    (0, 57, 42, 1, 0, 0),
    (0, 23, 73, 4, 0, 0),
    (0, 0, 91, 9, 0, 0),
    (0, 0, 83, 17, 0, 0),
    (0, 0, 70, 30, 0, 0),
    (0, 0, 53, 46, 1, 0),
    (0, 0, 35, 64, 1, 0),
    (0, 0, 17, 81, 2, 0),
]
TABLE_4_2 = [
    (40, 42, 14, 4, 0, 0),
    (0, 44, 37, 16, 2, 0),
    (0, 17, 45, 31, 6, 1),
    (0, 5, 39, 44, 10, 2),
    (0, 1, 27, 53, 16, 3),
    (0, 0, 16, 57, 22, 6),
    (0, 0, 8, 55, 28, 9),
    (0, 0, 3, 51, 34, 12),
    (0, 0, 1, 44, 40, 15),
    (0, 0, 0, 36, 44, 19),
    (0, 0, 0, 29, 47, 24),
]


def test_the_worked_example(api):
    body = {name: value for name, value in EXAMPLE.items() if name != "method"}
    reply = api.post(ROUTE, body).json()
    expected = {"status": "ok", "estimate": 10, "lower": 8, "upper": 24, "grade": "D"}
    assert reply.items() >= (expected | {"posterior_upper": 22, "cautions": []}).items()
    assert reply["variance"] == pytest.approx(6.32, abs=0.005)
    chances = {"A": 0, "B": 0.005, "C": 0.462, "D": 0.533, "E": 0, "F": 0}
    assert reply["probabilities"] == pytest.approx(chances, abs=5e-4)
    assert "illustrative" in reply["message"]


@pytest.mark.parametrize(
    ("habitat", "table"),
    [({}, TABLE_4_1), ({"width_m": 15, "conductivity_us_cm": 50, "depth_cm": 50}, TABLE_4_2)],
)
def test_the_tables_to_one_percentage_point(api, habitat, table):
    for catch, printed in enumerate(table):
        reply = api.post(ROUTE, EXAMPLE | habitat | {"catches": [catch]}).json()
        ours = [100 * reply["probabilities"][grade] for grade in "FEDCBA"]
        assert ours == pytest.approx(printed, abs=1), catch


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"area_m2": None}, "area_m2"),
        ({"area_m2": 0}, "area_m2"),
        ({"species": "Kraken"}, "species"),
        ({"age_class": "old"}, "age_class"),
        ({"gradient_m_km": -1}, "gradient_m_km"),
        ({"sea_trout_access": "perhaps"}, "sea_trout_access"),
        ({"depth_m": 0.2}, "depth_m"),
        ({"catches": [-1]}, "catches[0]"),
    ],
)
def test_bad_input_names_its_field(api, change, field):
    assert list(faults_of(api.post(ROUTE, EXAMPLE | change))) == [field]


@pytest.mark.parametrize("catches", [[0], [10**6], [0] * 20, [10**6] * 20, [0, 10**6], [10**6, 0]])
@pytest.mark.parametrize(
    "extreme",
    [
        {"area_m2": 0.01},
        {"area_m2": 5e6},
        {"gradient_m_km": 1000, "distance_from_source_km": 7000},
        {"conductivity_us_cm": 1e5},
    ],
)
def test_the_edges_of_what_is_allowed_still_give_probabilities(api, catches, extreme):
    reply = api.post(ROUTE, EXAMPLE | extreme | {"catches": catches}).json()
    assert sum(reply["probabilities"].values()) == pytest.approx(1, abs=1e-9)
    assert sum(catches) <= reply["lower"] <= reply["upper"]
