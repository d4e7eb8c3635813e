"""Fish: their lines of text, their checks, and the ways in."""

import random

import pytest

from fisheries_site.findings import Refused
from surveys.fish_lines import format_line, parse_line
from surveys.models import Fish, Survey
from surveys.records import FishRecord
from tests.support.building import add_site, add_survey, everything_stored
from tests.support.reading import as_shown, faults_of, text_of


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("72", {"length_mm": 72}),
        ("131 24.5", {"length_mm": 131, "weight_g": 24.5}),
        ("131 mm, 24,5 g", {"length_mm": 131, "weight_g": 24.5}),
        (
            "131 24.5 2+ Fin damage",
            {"length_mm": 131, "weight_g": 24.5, "scale_age": "2+", "notes": "Fin damage"},
        ),
        ("131 1+", {"length_mm": 131, "scale_age": "1+"}),
        ("131\t\t2\tscar", {"length_mm": 131, "scale_age": "2", "notes": "scar"}),
        ("50-59 x 12", {"length_mm": 50, "length_to_mm": 59, "count": 12}),
        ("x40 350g stocked", {"count": 40, "weight_g": 350, "origin": "stocked"}),
        ("148 Smolt", {"length_mm": 148, "life_stage": "smolt"}),
        ("148 not stocked", {"length_mm": 148, "notes": "not stocked"}),
    ],
)
def test_lines(line, values):
    assert parse_line(line, 2) == FishRecord(2, **values)


@pytest.mark.parametrize(
    "line", ["7.2", "72,68", "72 68 131", "72 4 5 6", "7x", "trout", "72 x2 x3", "72 1,234", "-5"]
)
def test_a_doubtful_line_is_refused(line):
    with pytest.raises(ValueError, match="“"):
        parse_line(line, 1)


def test_every_fish_can_be_written_and_read_back():
    chance = random.Random(1)
    options = {
        "length_mm": [None, 72],
        "length_to_mm": [None, 72, 90],
        "count": [1, 12],
        "weight_g": [None, 0.001, 4.0, 1.234, 1234.5],
        "scale_age": ["", "2", "2+", "2.1+"],
        "life_stage": ["", "smolt", "adult"],
        "origin": ["", "wild", "stocked"],
        "notes": ["", "stocked?", "x2 5 g # 3"],
    }
    for _ in range(500):
        fish = FishRecord(1, **{name: chance.choice(values) for name, values in options.items()})
        if fish.length_mm or not fish.length_to_mm:
            assert parse_line(format_line(fish), 1) == fish


@pytest.mark.parametrize(
    ("group", "values", "code"),
    [
        ("Trout", {"fish": ["72|68|131", "50-59 x3"]}, "more_measured_than_caught"),
        ("Trout", {"fish": ["", "", "72"]}, "more_measured_than_caught"),
        ("Trout", {"fish": ["0"]}, "out_of_range"),
        ("Trout", {"fish": ["90-80"]}, "bad_band"),
        ("Trout 0+", {"fish": ["72"], "age_break_mm": 80}, "break_unused"),
        ("Trout", {"fish": ["x2|150 smolt"], "age_break_mm": 80}, "break_unused"),
    ],
)
def test_errors(db, group, values, code):
    with pytest.raises(Refused) as refusal:
        add_survey(catches={group: [3, 2]}, **values)
    assert [finding.code for finding in refusal.value.findings] == [code]


@pytest.mark.parametrize(
    ("group", "lines", "codes"),
    [
        ("Trout >0+", "131 24.5|520 1500 adult|200-250 x2 260g", []),
        ("Eel", "600 350", []),
        ("Trout >0+", "148 smolts|150 stocked fin clip", []),
        ("Trout >0+", "150 fin clip, stocked", ["stage_in_notes"]),
        ("Trout >0+", "13", ["implausible_length"]),
        ("Trout 0+", "268", ["implausible_length"]),
        ("Minnow", "268", ["implausible_length"]),
        ("Roach", "72 68", ["implausible_weight"]),
        ("Roach", "200 0.1", ["implausible_weight"]),
        ("Trout", "55|58|62|120|131", ["no_age_break"]),
        ("Roach", "55|58|62|120|131", []),
    ],
)
def test_warnings(db, group, lines, codes):
    survey = add_survey(catches={group: [9, 2]}, fish=[lines])
    assert [warning.code for warning in survey.warnings.all()] == codes


def test_a_bulk_weight_that_a_break_cannot_place_is_queried(db):
    survey = add_survey(catches={"Trout": [50, 16]}, fish=["60|120|x44 110g"], age_break_mm=90)
    assert survey.warnings.get().code == "bulk_unsplit"


def test_the_form_names_the_line_at_fault(pages):
    typed = {"site": add_site().pk, "date": "4/8/11", "row1_species": "Roach", "row1_pass1": 2}
    for lines, complaint in [
        ("72\r\n\r\n6x", "Line 3: “6x” is not"),
        ("72\r\n\r\n68\r\n70", "Line 4: Pass 1 lists 3 Roach, but caught 2."),
    ]:
        reply = pages.post("/surveys/new/", typed | {"row1_fish1": lines})
        assert f"Row 1, fish in pass 1: {complaint}" in text_of(reply)
    reply = pages.post("/surveys/new/", typed | {"row1_mortalities": 3})
    assert "from 0 to the 2 caught" in text_of(reply)


def test_fish_come_back_whole_through_the_form_and_the_api(pages, api):
    lines = ["61|131 24.5 2+ scar|50-59 x12|x3 40g stocked", "148 smolt"]
    survey = add_survey(catches={"Trout": [20, 10]}, fish=lines, age_break_mm=90)
    before, edit, route = (
        everything_stored(),
        f"/surveys/{survey.pk}/edit/",
        f"/api/v1/surveys/{survey.pk}/",
    )
    assert pages.post(edit, as_shown(pages.get(edit))).status_code == 302
    assert api.put(route, api.get(route).json()).status_code == 200
    assert everything_stored() == before

    older_client = {"species": "Trout", "counts": [21, 10]}
    (catch,) = api.patch(route, {"catches": [older_client]}).json()["catches"]
    assert (len(catch["fish"]), catch["age_break_mm"]) == (5, 90)
    wrong = older_client | {"fish": [{"pass_number": 1, "length_mm": 70, "weight_g": -1}]}
    assert list(faults_of(api.patch(route, {"catches": [wrong]}))) == [
        "catches[0].fish[0].weight_g"
    ]
    api.patch(route, {"catches": [older_client | {"fish": [], "age_break_mm": None}]})
    assert not Fish.objects.exists()


def test_too_many_fish(pages):
    typed = {"site": add_site().pk, "date": "4/8/11", "row1_species": "Roach", "row1_pass1": 20_000}
    reply = pages.post("/surveys/new/", typed | {"row1_fish1": "72\n" * 10_001})
    assert "at most 10,000 fish" in text_of(reply)
    assert not Survey.objects.exists()


def test_the_fullest_grid_is_within_djangos_limit_on_fields(pages):
    parts = ("pass", "fish", "newly_marked", "recaptured")
    boxes = [f"row{r}_{part}{n}" for r in range(1, 201) for part in parts for n in range(1, 21)]
    others = ("species", "age_class", "age_break_mm", "mortalities", "abundance_band")
    boxes += [f"row{r}_{part}" for r in range(1, 201) for part in others]
    body = "&".join(f"{name}=" for name in [*boxes, *(f"other{n}" for n in range(200))])
    reply = pages.post("/surveys/new/preview/", body, "application/x-www-form-urlencoded")
    assert reply.status_code == 200
