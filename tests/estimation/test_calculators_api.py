"""The routes of the calculators other than removal."""

import random

import pytest

from tests.support.reading import faults_of

SERIES = {
    "marked": [0, 44, 93, 145, 181, 216],
    "caught": [44, 53, 58, 47, 52, 46],
    "recaptured": [0, 4, 4, 11, 17, 18],
}
FALLING = {"catches": [100, 180, 72], "efforts": [1, 2, 1]}
EGGS = {"eggs": 2e6, "eggs_per_female": 5000, "females": 40, "males": 35, "immature": 25}
NESTS = {"nests": 90, "nests_per_female": 1.5, "females": 10, "males": 10}
RATIO = {
    "before_x": 50,
    "before_y": 50,
    "removed_x": 300,
    "removed_y": 100,
    "after_x": 40,
    "after_y": 80,
}
BATCHES = {
    "first_marked": 300,
    "second_marked": 75,
    "first_recaptured": 35,
    "second_recaptured": 12,
}


def two(marked, caught, recaptured, **options):
    return {"marked": marked, "caught": caught, "recaptured": recaptured, **options}


@pytest.fixture
def post(api):
    return lambda name, body: api.post(f"/api/v1/calculators/{name}/", body)


@pytest.mark.parametrize(
    ("name", "body", "expected"),
    [
        ("depletion", FALLING, {"estimate": 1000, "catchability": 0.1, "estimator": "leslie"}),
        (
            "depletion",
            {"catches": [72, 100, 180], "efforts": [1, 1, 2], "passes": [3, 1, 2]},
            {"estimate": 1000},
        ),
        (
            "depletion",
            {
                "catches": [4753, 2188, 1287],
                "efforts": [35, 28, 31.3],
                "method": "delury",
                "ricker": True,
            },
            {"estimate": 9991.5, "se": 297.64},
        ),
        ("mark-recapture", two(15, 63, 7), {"estimate": 127, "interval": "hypergeometric"}),
        ("mark-recapture", two(66, 54, 32, method="petersen"), {"estimate": 111.4, "se": 9.06}),
        ("mark-recapture", two([0, 15], [15, 63], [0, 7], method="bailey"), {"estimate": 120}),
        ("mark-recapture", SERIES | {"method": "schnabel"}, {"estimate": 627.6}),
        ("mark-recapture", SERIES, {"estimate": 33889 / 55, "estimator": "schnabel_chapman"}),
        ("egg-production", EGGS, {"estimate": 1000, "spawning_females": 400, "upper": None}),
        ("nest-production", NESTS, {"estimate": 120}),
        (
            "enumeration",
            {"counts": [4, 8, 6, 2], "total_units": 20},
            {"estimate": 100, "variance": 1600 / 3},
        ),
        ("change-in-ratio", RATIO, {"estimate": 1000, "kind_x_before": 500, "estimate_after": 600}),
        (
            "survival",
            BATCHES | {"caught": 250},
            {"estimate": 0.729, "first_population": 2143, "second_population": 1563},
        ),
    ],
)
def test_worked_values(post, name, body, expected):
    reply = post(name, body).json()
    assert reply["status"] == "ok"
    for field, value in expected.items():
        is_number = isinstance(value, int | float)
        assert reply[field] == (pytest.approx(value, rel=1e-3) if is_number else value)


@pytest.mark.parametrize(
    ("name", "body", "status", "estimate", "sentence"),
    [
        ("depletion", FALLING | {"catches": [10, 40, 30]}, "no_depletion", None, "at least 80"),
        ("depletion", FALLING | {"catches": [0, 0, 0]}, "none_caught", 0, "no fish"),
        (
            "depletion",
            FALLING | {"catches": [9, 4, 0], "method": "delury"},
            "not_estimable",
            None,
            "Leslie’s can",
        ),
        ("mark-recapture", two(12, 14, 0), "not_estimable", 194, "at least 26"),
        ("mark-recapture", two(12, 14, 0, method="petersen"), "not_estimable", None, "at least 26"),
        ("mark-recapture", two(0, 14, 0), "not_estimable", None, "at least 14"),
        ("mark-recapture", two(0, 0, 0), "none_caught", 0, "No fish"),
        *(
            (
                "mark-recapture",
                SERIES | {"recaptured": [0] * 6, "method": method},
                "not_estimable",
                value,
                "at least 262",
            )
            for method, value in [
                ("schnabel", None),
                ("schumacher_eschmeyer", None),
                ("schnabel_chapman", 33889),
            ]
        ),
        ("change-in-ratio", RATIO | {"after_y": 40}, "not_estimable", None, "did not change"),
        (
            "change-in-ratio",
            RATIO | {"after_y": 20},
            "not_estimable",
            None,
            "as that removal would",
        ),
        ("egg-production", EGGS | {"females": 0}, "not_estimable", None, "no mature females"),
        ("enumeration", {"counts": [0, 0], "total_units": 9}, "none_caught", 0, "held 0 fish"),
        ("survival", BATCHES | {"first_recaptured": 200}, "not_estimable", None, "right way round"),
        ("survival", BATCHES | {"second_recaptured": 0}, "not_estimable", None, "second batch"),
    ],
)
def test_data_that_cannot_give_an_answer(post, name, body, status, estimate, sentence):
    reply = post(name, body).json()
    assert (reply["status"], reply["estimate"]) == (status, estimate)
    assert sentence in reply["message"]


@pytest.mark.parametrize(
    ("name", "body", "field", "words"),
    [
        ("depletion", FALLING | {"efforts": [1, 0, 1]}, "efforts[1]", "greater than"),
        ("depletion", FALLING | {"efforts": [1, "NaN", 1]}, "efforts[1]", "valid number"),
        ("depletion", FALLING | {"efforts": [1, 2]}, "efforts", "Sample 3"),
        ("depletion", FALLING | {"catches": [9, None, 1]}, "catches[1]", "Sample 2 is blank"),
        ("depletion", FALLING | {"catches": [9, 1.5, 1]}, "catches[1]", "integer"),
        ("depletion", {"catches": [9], "efforts": [1]}, "catches", "at least 2"),
        ("depletion", FALLING | {"catches": [1] * 201}, "catches", "200"),
        ("mark-recapture", two(5, 10, 6), "recaptured", "only 5 marked"),
        ("mark-recapture", two(10, 5, 6), "recaptured", "only 5 fish were caught"),
        ("mark-recapture", two(-1, 5, 0), "marked", "greater than"),
        ("mark-recapture", two([0, 5, 9], [5, 9, 3], [0, 1, 4]), "recaptured[2]", "Sample 3"),
        ("mark-recapture", two([0, 5, 9], [5, None, 3], [0, 1, 1]), "caught[1]", "Sample 2"),
        ("mark-recapture", two([0, 5, 9], [5, 9, 3], [0, 1]), "recaptured", "Sample 3"),
        ("mark-recapture", SERIES | {"method": "petersen"}, "method", "one recapture sample"),
        ("enumeration", {"counts": [4, 8, 6], "total_units": 2}, "total_units", "3 counted"),
        ("egg-production", EGGS | {"eggs_per_female": 0}, "eggs_per_female", "greater than"),
        ("nest-production", NESTS | {"females": 0, "males": 0}, "females", "at least one"),
        ("change-in-ratio", RATIO | {"after_x": 0, "after_y": 0}, "after_x", "at least one"),
        ("survival", BATCHES | {"second_recaptured": 76}, "second_recaptured", "second batch"),
        ("survival", BATCHES | {"caught": 40}, "caught", "only 40"),
    ],
)
def test_bad_input_names_its_field_and_sample(post, name, body, field, words):
    response = post(name, body)
    assert list(faults_of(response)) == [field]
    assert words in response.json()["error"]["message"]


@pytest.mark.parametrize(
    ("name", "shape", "options"),
    [
        ("depletion", FALLING, {"method": ["leslie", "delury"], "ricker": [True, False]}),
        ("mark-recapture", two(1, 1, 1), {"method": ["petersen", "chapman", "bailey"]}),
        (
            "mark-recapture",
            two([1] * 2, [1] * 2, [1] * 2),
            {"method": ["schnabel", "schumacher_eschmeyer"]},
        ),
        ("egg-production", EGGS | {"eggs_se": 1, "eggs_per_female_se": 1}, {}),
        ("enumeration", {"counts": [1, 1], "total_units": 1}, {}),
        ("change-in-ratio", RATIO, {"removed_y": [-(10**6), -1, 0, 5]}),
        ("survival", BATCHES, {}),
        (
            "known-catchability",
            {"catches": [1, 1]},
            {"capture_probability": [0.001, 0.5, 1], "capture_probability_se": [0, 0.01, 0.5]},
        ),
        ("riverside", {"catches": [1, 1, 1]}, {"target_class": [1, 2, 3]}),
    ],
)
def test_edge_values_give_ordered_limits_or_a_refusal(post, name, shape, options):
    chance, answered = random.Random(1), 0
    for _ in range(80):
        body = {field: chance.choice(choices) for field, choices in options.items()}
        for field, like in shape.items():
            values = chance.choices([0, 1, 1, 2, 7, 60, 60, 10**6], k=3)
            body.setdefault(field, values[: len(like)] if isinstance(like, list) else values[0])
        response = post(name, body)
        if response.status_code != 400:
            reply, answered = response.json(), answered + 1
            assert reply["status"] == "not_estimable" or reply["lower"] >= 0, body
            assert reply["upper"] is None or reply["upper"] >= reply["lower"], body
            assert reply["estimate"] is not None or reply["status"] != "ok", body
    assert answered >= 10


@pytest.mark.parametrize(
    ("name", "body", "caution"),
    [
        ("mark-recapture", SERIES | {"marked": [0, 44, 49, 49, 36, 35]}, "Sample 5 has 36 marks"),
        ("mark-recapture", SERIES | {"marked": [0, 44, 500, 500, 500, 500]}, "not 44 to 93"),
        ("mark-recapture", SERIES | {"marked": [44, 45, 46, 47, 48, 49]}, "running total"),
        ("change-in-ratio", RATIO | {"before_x": 450, "after_x": 4}, "do not fit this method"),
        ("riverside", {"catches": [100, 80, 0, 0]}, "If the gear failed"),
    ],
)
def test_figures_that_look_mistaken_get_a_caution(post, name, body, caution):
    assert caution in " ".join(post(name, body).json()["cautions"])
