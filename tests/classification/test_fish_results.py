"""Splitting by age, fish that stay out of grades, biomass, and the result as it is typed."""

import random

import pytest

from estimation.splitting import parts_of
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_queued
from tests.support import examples
from tests.support.building import (
    add_site,
    add_survey,
    add_user,
    everything_stored,
    record_of,
    result_for,
    results_of,
)
from tests.support.reading import rows_of, text_of

pytestmark = pytest.mark.django_db


def split(counts, fish, age_break_mm=80):
    survey = add_survey(catches={"Trout": counts}, fish=fish, age_break_mm=age_break_mm)
    results = results_of(survey)
    return [results[f"Brown trout {age}"].estimate.catches for age in ("0+", ">0+")]


@pytest.mark.parametrize(
    ("counts", "fish", "fry", "older"),
    [
        ([3, 1], ["79|80|81", "80"], [1, 0], [2, 1]),  # on the break is >0+
        ([12, 3], ["60|60|60|120", "120"], [8, 1], [4, 2]),  # too few in each: 3 in 5 overall
        ([8, 2], ["60|60|60|120", "120"], [6, 0], [2, 2]),  # each pass's own shares
        ([4, 8], ["60|60|60|120"], [3, 6], [1, 2]),  # or else the survey's
        ([3, 0], ["60|120"], [2, 0], [1, 0]),  # a half goes to 0+
        ([10, 0], ["77-86 x10"], [3, 0], [7, 0]),  # 3 of the band's 10 mm are under
        ([9, 2], ["60|120|x4 stocked|150 smolt", "500 adult|60"], [2, 1], [2, 0]),
    ],
)
def test_the_stated_rules(counts, fish, fry, older):
    assert split(counts, fish) == [fry, older]


def test_the_age_classes_always_add_up_to_the_catch():
    chance, site = random.Random(1), add_site()
    lines = ["60", "80", "130", "70-89 x3", "79-80", "x2", "x2 stocked", "140 smolt"]
    for _ in range(200):
        fish = [
            "|".join(["75", *chance.choices(lines, k=chance.randint(0, 4))]),
            *chance.choices(lines, k=2),
        ]
        counts = [chance.randint(13, 40) for _ in range(4)]
        (catch,) = record_of(site, {"Trout": counts}, fish=fish, age_break_mm=80).catches
        fry, older = (part.catch.counts for part in parts_of(catch))
        for number, caught in enumerate(counts, 1):
            others = sum(
                f.count for f in catch.fish if f.pass_number == number and not f.is_wild_juvenile
            )
            assert fry[number - 1] + older[number - 1] + others == caught
        assert min(fry + older) >= 0


def test_stocked_fish_and_migrants_stay_out_of_the_grade():
    fish = ["x30 stocked|148 smolt|520 adult"]
    result = result_for([40], site=add_site(**examples.SITE), fish=fish, **examples.SURVEY)
    assert (result.estimate.estimate, result.p_d) == (10, pytest.approx(0.533, abs=5e-4))
    assert "(32) are left out" in result.message


def test_a_site_split_by_length_has_its_zeros_counted():
    site = add_survey(catches={"Trout": [9, 3]}, fish=["60|120"], age_break_mm=80).site
    later = add_survey(site, {"Roach": [4, 1]}, date="2021-08-04", all_species_recorded=True)
    assert results_of(later)["Brown trout 0+"].in_shares


def test_biomass_from_weights(pages):
    fish = ["100 10|200 90", "x2 100g"]  # four weighed, at a mean of 50 g
    result = result_for([38, 26, 12], "Roach", fish=fish, area_m2=200)
    assert result.biomass_g_per_100m2 == pytest.approx(91 * 50 / 2)
    assert result.biomass_lower < 81 * 50 / 2 < 154 * 50 / 2 < result.biomass_upper
    assert "the weights of 4 fish." in result.message
    (row,) = rows_of(pages.get("/results.csv"))
    assert float(row["biomass_g_per_100m2"]) == pytest.approx(2275)
    assert "2,275 g per 100 m²" in text_of(pages.get(result.estimate.survey.get_absolute_url()))


def test_a_few_big_weighed_fish_do_not_stand_for_many_small_ones():
    result = result_for([42, 16, 7], "Roach", fish=["300 540|200 160|50 x40"])  # 2.5 g at 50 mm
    assert result.estimate.mean_weight_g == pytest.approx((700 + 40 * 2.5) / 42)
    assert "the cube law" in result.message


def test_no_biomass_without_weights_or_an_estimate():
    assert result_for([38, 26, 12], "Roach", fish=["100"]).biomass_g_per_100m2 is None
    assert result_for([38], "Roach", fish=["100 10"]).biomass_g_per_100m2 is None


@pytest.mark.parametrize("action", ["enter", "fit"])
def test_biomass_from_a_relation_that_is_named(browser_of, action):
    survey = add_survey(catches={"Roach": [38, 26, 12]}, fish=["100|200"], area_m2=200)
    analyst, roach = (
        browser_of(add_user("analyst")),
        results_of(survey)["Roach"].estimate.species_id,
    )
    typed = {"action": action, f"{action}-species": roach, "enter-source": "A test (2020)"}
    typed |= {"enter-a": "0.01", "enter-b": "3", "enter-unit": 1}
    refusal = "Check the unit of length" if action == "enter" else "needs 30 real fish"
    assert refusal in text_of(analyst.post("/length-weight/", typed))

    weighed = "|".join(f"{mm} {mm**3 / 1e5}" for mm in range(80, 240, 5))
    add_survey(catches={"Roach": [40, 9]}, fish=[weighed])
    progress = analyst.post("/length-weight/", typed | {"enter-unit": 10}).url
    run_queued(Job.objects.get().pk)
    assert "2 surveys is up to date" in text_of(analyst.get(progress, follow=True))
    result = results_of(survey)["Roach"]
    assert result.biomass_g_per_100m2 == pytest.approx(91 * (10 + 80) / 2 / 2)
    assert (
        "from A test (2020)" if action == "enter" else "fitted to this database"
    ) in result.message


def test_the_preview_needs_no_date_or_site_and_stores_nothing(pages):
    site = {f"site-{name}": value for name, value in examples.SITE.items()} | {"new_site": "on"}
    typed = {
        **site,
        **examples.SURVEY,
        "row1_species": "Trout parr",
        "row1_pass1": 8,
        "row2_species": "Eel",
    }
    before = everything_stored()
    results = pages.post("/surveys/new/preview/", typed).json()["results"]
    assert "8 to 24" in results
    assert "53%" in results
    assert everything_stored() == before

    unsure = pages.post("/surveys/new/preview/", typed | {"depth_cm": "2o"}).json()["results"]
    assert ("is not a number" in unsure, "53%" in unsure) == (True, False)
    lengths = {"row1_species": "Trout", "row1_fish1": "55\n58\n62\n120\n131", "depth_cm": "0.2"}
    reply = pages.post("/surveys/new/preview/", typed | lengths).json()
    assert 62 < reply["breaks"]["1"] <= 120
    assert "measured in metres" in reply["warnings"]
