"""From stored surveys to assessments, through the API and the pages."""

import math

import pytest

from classification.models import Assessment
from estimation.services import choose_estimator
from surveys.models import Reach
from surveys.services.reaches import SectionRow, StratumRow, save_reach
from surveys.services.surveys import approve_survey
from tests.support.building import ADMIN, add_site, add_survey, add_user, region_named
from tests.support.examples import BOHLIN_5
from tests.support.reading import faults_of, rows_of, text_of

CATCHES = [
    [178, 31, 7],
    [69, 18, 7],
    [107, 13, 5],
    [88, 26, 6],
    [104, 27, 9],
    [111, 24, 7],
    [28, 8, 3],
]
TROUT = "Trout >0+"


def reach_of(sites, total=None, area_m2=None, areas=None, strata=None):
    rows = [
        SectionRow(strata[n] if strata else "", str(n + 1), areas and areas[n], site)
        for n, site in enumerate(sites)
    ]
    given = [] if strata else [StratumRow("", total, area_m2)]
    reach = Reach(region=region_named("North"), name=f"=Reach <b> {Reach.objects.count()}")
    return save_reach(actor=ADMIN, reach=reach, strata=given, sections=rows)


def fished(catches, group=TROUT, **values):
    return [add_survey(None, {group: counts}, **values).site for counts in catches]


@pytest.fixture
def assess(api, pages):
    """Every assessment that a test makes must also show, and download."""

    def run(kind, place, **values):
        body = {type(place).__name__.lower(): place.pk, "fish": TROUT, **values}
        body = {"period": "2020"} | body if kind in ("stock", "plan") else body
        reply = api.post(f"/api/v1/assessments/{kind}/", body)
        if reply.status_code != 201:
            return faults_of(reply)
        made = reply.json()
        page = pages.get(f"/assessments/{made['id']}/")
        assert "<figure" in page.text
        assert not {"nan", "inf", "<b>"} & set(page.text.lower().split())
        for name, rows in made["tables"].items():
            assert len(rows_of(pages.get(f"/assessments/{made['id']}/{name}.csv"))) == len(rows)
        return made["summary"] | made["tables"] | {"id": made["id"], "text": text_of(page)}

    return run


def test_bohlins_examples_from_their_catches(assess):
    surveys = [
        add_survey(None, {TROUT: c}, area_m2=m2)
        for c, m2 in zip(CATCHES, BOHLIN_5["areas_m2"], strict=True)
    ]
    for survey in surveys:
        choose_estimator(actor=ADMIN, survey=survey, estimator="three_pass", reason="As Bohlin")
    reach = reach_of([survey.site for survey in surveys], 37, 10_000)
    for method, expected in (("simple", (4700, 674)), ("ratio", (4745, 559))):
        found = assess("stock", reach, method=method, drawn="random")
        assert (found["figures"]["estimate"], found["figures"]["se"]) == pytest.approx(
            expected, abs=2
        )
    assert found["figures"]["density_per_100m2"] == pytest.approx(47.45, abs=0.02)
    assert "Bohlin advises simple random sampling when fewer than 12" in found["text"]
    assert "not drawn at random" not in found["text"]
    assert "not drawn at random" in assess("stock", reach)["text"]
    assert found["headline"].startswith("The reach is grade A")


def test_a_reach_fished_completely_gives_one_answer_and_a_part_of_one_a_wider(assess):
    sites = fished([[12, 5, 2], [14], [9, 3], [20, 6, 1]])
    whole, part = (
        assess("stock", reach_of(sites, total, 200 * total))["grades"] for total in (4, 40)
    )
    assert whole[0] | {"scope": "fished"} == whole[1] == part[1]
    assert sum(part[0][f"p_{grade}"] for grade in "abcdef") == pytest.approx(1)
    assert part[0]["density_upper"] - part[0]["density_lower"] > 3 * (
        part[1]["density_upper"] - part[1]["density_lower"]
    )


def test_one_site_is_graded_much_as_the_report_grades_it(assess):
    """Its worked example has D 53% and C 46%. A reach has a slightly different prior."""
    site = add_site(gradient_m_km=15, distance_from_source_km=10, sea_trout_access=False)
    add_survey(site, {TROUT: [8]}, area_m2=230, width_m=5, depth_cm=20, conductivity_us_cm=200)
    grade = assess("stock", reach_of([site]))["grades"][0]
    assert (grade["p_d"], grade["p_c"]) == pytest.approx((0.533, 0.462), abs=0.05)


def test_single_passes_keep_their_shared_error(assess):
    """With an efficiency of 0.62 and φ = 0.1, three tenths shared, it is 13.6% of the total."""
    figures = assess("stock", reach_of(fished([[31]] * 20)))["figures"]
    assert figures["estimate"] == pytest.approx(20 * 31 / 0.62)
    assert math.sqrt(figures["variance_shared"]) / 1000 == pytest.approx(
        math.sqrt(0.03 * 0.38 / 0.62)
    )


def test_zeros_count_only_where_a_catch_would(assess):
    sites = fished([[20, 0], [10, 0]], "Roach") + fished(
        [[9, 2]], "Dace", all_species_recorded=True
    )
    sites += (
        fished([[9]], "Dace", all_species_recorded=True)
        + fished([[9]], "Roach")
        + fished([[9, 2]], "Dace")
    )
    found = assess("stock", reach_of(sites), fish="Roach")
    assert found["figures"]["estimate"] == 6 * 10
    assert [row["reason"][:16] for row in found["left_out"]] == ["It has one pass,"] * 2 + [
        "It has no record"
    ]
    assert "no class boundaries for Roach" in found["text"]
    assert "no density, because its area is not known" in found["text"]


@pytest.mark.parametrize(
    ("catches", "values", "words"),
    [
        ([[20, 8]], {}, "One section cannot show"),
        ([[0, 0], [0, 0]], {}, "No fish were found"),
        ([[20, 8], [9, 1]], {"area_m2": None}, "it needs the area fished"),
        ([[20, 8], [4, 9]], {}, "The catches did not fall in section 2"),
    ],
)
def test_thin_data_get_a_sentence(assess, catches, values, words):
    assert words in assess("stock", reach_of(fished(catches, **values), 10))["text"]


def test_strata_add_up_and_an_unfished_one_stops_the_total(assess):
    sites = [*fished([[20, 0], [10, 0], [2, 0], [4, 0]]), None, None]
    found = assess("stock", reach_of(sites, strata="AABBAB", areas=[200] * 6))
    assert [row["estimate"] for row in found["strata"]] == [45, 9, 54]
    found = assess("stock", reach_of(sites, strata="AABBCC"))
    assert (found["figures"]["estimate"], [row["scope"] for row in found["grades"]]) == (
        None,
        ["fished"],
    )


def test_a_site_that_is_half_its_section_is_scaled(assess):
    found = assess("stock", reach_of(fished([[20, 0], [10, 0]]), areas=[400, 200]))
    assert found["figures"]["estimate"] == 50
    assert [row["area_m2"] for row in found["grades"]] == [600, 400]


def test_sites_smaller_than_the_average_section_are_scaled_to_it(assess):
    found = assess("stock", reach_of(fished([[30, 0], [50, 0]]), 100, 50_000))
    assert found["figures"]["density_per_100m2"] == pytest.approx(20)
    assert "far from the section’s" in found["text"]


def test_a_rich_reach_is_not_dragged_down_to_the_usual_density(assess):
    found = assess("stock", reach_of(fished([[400, 0], [500, 0], [600, 0]]), 50, 10_000))
    assert found["grades"][0]["density_per_100m2"] == pytest.approx(250, rel=0.15)


def test_a_longer_site_is_no_change_and_a_lone_pair_speaks_for_no_stratum(assess):
    sites = fished([[16, 0], [32, 0], [48, 0], [5, 0]], area_m2=160)
    for site, caught in zip(sites, (24, 48, 72, 99), strict=True):
        add_survey(site, {TROUT: [caught, 0]}, date="2021-08-04", area_m2=240)
    reach = reach_of([*sites, None], strata="AAABB", areas=[200] * 5)
    found = assess("change", reach, before="2020", after="2021")
    assert (found["figures"]["before"], found["figures"]["after"]) == pytest.approx((120, 120))
    assert "leave out all of B" in found["text"]
    assert "areas fished changed by about +50%" in found["text"]


def test_a_plan_is_no_random_sample_of_a_reach_that_has_grown(assess):
    sites = fished([[20, 8], [9, 1]])
    plan = assess("plan", reach := reach_of(sites))
    assert "0 of 2 done" in assess("plan", reach, fish="Salmon 0+")["text"]
    rows = [SectionRow("", str(n), None, site) for n, site in enumerate(sites, 1)]
    save_reach(actor=ADMIN, reach=reach, strata=[StratumRow("", 60)], sections=rows)
    assert "no longer a random sample" in assess("stock", reach, drawn=f"plan {plan['id']}")["text"]


def test_refusals_name_their_field(assess):
    reach = reach_of(fished([[20, 8], [9, 1]]), 10)
    assert assess("stock", reach, period="2019") == {"period": "no_surveys"}
    assert assess("stock", reach, method="ratio") == {"method": "no_area"}
    assert assess("stock", reach, method="proportional") == {"method": "wrong_draw"}
    assert assess("stock", reach, fish="Trot", months=3) == {"months": "unknown_field"}
    assert assess("change", reach, before="2020", after="2020") == {"after": "overlap"}
    assert assess("change", reach, before="2020", after="2021") == {"after": "too_few_pairs"}
    assert assess("trend", reach) == {"": "too_few_years"}
    assert assess("plan", reach, draw="proportional", costs=[1, 2]) == {
        "draw": "no_area",
        "costs": "one_each",
    }
    assert assess("passes", reach, budget_days=1) == {"budget_days": "too_small"}
    assert not Assessment.objects.exists()


def test_an_assessment_shows_when_its_surveys_change(assess, pages):
    sites = fished([[20, 8], [9, 1]])
    reach = reach_of([*sites, spare := add_site()])
    address = f"/assessments/{assess('stock', reach)['id']}/"
    approve_survey(actor=ADMIN, survey=sites[0].surveys.get())
    add_survey(spare, date="2021-08-04")
    assert "Out of date" not in pages.get(address).text
    add_survey(spare)
    assert "Out of date" in pages.get(address).text
    assert "Out of date" in pages.get(reach.get_absolute_url()).text
    assert rows_of(pages.get(f"{address}strata.csv"))[0]["out_of_date"] == "yes"
    again = text_of(pages.post(f"{address}again/", follow=True))
    assert "From 3 of its 3 sections" in again
    assert "Out of date" not in again


def test_change_pairs_sections_and_warns(assess):
    sites = fished([[20 + 4 * n, 0] for n in range(7)])
    for n, site in enumerate(sites[:6]):
        add_survey(
            site, {TROUT: [10 + 2 * n + n % 2, 0]}, date="2021-04-04", method="seine netting"
        )
    found = assess("change", reach_of(sites, 60), before="2020", after="2021")
    assert found["headline"] == "The stock has fallen."
    assert (found["figures"]["difference"], found["figures"]["ratio"]) == pytest.approx(
        (-870, 93 / 180)
    )
    assert found["figures"]["wilcoxon_p"] == 2 / 2**6
    assert [row["section"] for row in found["left_out"]] == ["7"]
    assert "gear differs" in found["text"]
    assert "season differs by about 122 days" in found["text"]


def test_survival_and_a_change_from_nothing(assess):
    sites = [add_site() for _ in range(3)]
    for n, site in enumerate(sites):
        add_survey(site, {"Trout 0+": [40 + 20 * n, 0], TROUT: [0, 0]})
        add_survey(site, {TROUT: [14 + n, 0], "Trout 0+": [0, 0]}, date="2021-08-04")
    reach, when = reach_of(sites, 9), {"before": "2020", "after": "2021"}
    assert (
        "are 25% of the earlier"
        in assess("change", reach, fish="Trout 0+", later_age_class=">0+", **when)["headline"]
    )
    assert assess("change", reach, **when)["figures"]["ratio"] is None
    assert assess("change", reach, fish="Trout 0+", **when)["figures"]["ratio"] == 0


def test_a_trend_is_not_fooled_by_a_better_site_joining(assess):
    poor, rich = add_site(), add_site()
    for year in range(5):
        add_survey(poor, {TROUT: [160 >> year, 0]}, date=f"{2016 + year}-08-04")
        if year > 2:
            add_survey(rich, {TROUT: [8000 >> year, 0]}, date=f"{2016 + year}-08-04")
    for place in (poor, poor.river, reach_of([poor, rich])):
        found = assess("trend", place)
        assert found["headline"] == "The density is falling."
        assert found["figures"]["annual_change"] == pytest.approx(-0.5, abs=1e-4)


def test_bohlins_plan_is_drawn_repeated_and_ticked_off(assess, pages):
    reach = reach_of([None] * 43, strata="A" * 16 + "B" * 27)
    plan = assess("plan", reach, densities=[2, 1], seed=5)
    assert "Bohlin’s Table 3" in plan["text"]
    assert [row["draws"] for row in plan["allocation"]] == [14, 12]
    drawn = [row["section"] for row in plan["work_list"]]
    assert len(set(drawn)) == 26
    for seed, is_same in ((5, True), (6, False)):
        other = assess("plan", reach, densities=[2, 1], seed=seed)["work_list"]
        assert ([row["section"] for row in other] == drawn) == is_same
    # Eq. 18 with 0.8² × (1 − 0.6).
    assert assess("plan", reach, paired=True, correlation=0.6)["figures"]["draws"] == 17

    sections = {s.name: s for stratum in reach.layout() for s in stratum.sections.all()}
    for name in (*drawn[:2], next(name for name in sections if name not in drawn)):
        pages.post(f"/reaches/sections/{sections[name].pk}/survey/")
        sections[name].refresh_from_db()
        add_survey(sections[name].site)
    page = text_of(pages.get(f"/assessments/{plan['id']}/"))
    assert "2 of 26 done" in page
    assert "Out of date" not in page
    found = assess("stock", reach, drawn=f"plan {plan['id']}")
    assert [row["reason"] for row in found["left_out"]] == ["The plan did not draw it."]
    assert "24 give no estimate yet" in found["text"]


def test_a_proportional_plan_counts_a_section_as_often_as_it_was_drawn(assess):
    sites = [add_survey(None, {TROUT: [n, 0]}, area_m2=m2).site for n, m2 in ((10, 100), (90, 300))]
    reach = reach_of(sites, areas=[100, 300])
    plan = assess("plan", reach, draw="proportional", precision_class=3, seed=1)
    small, large = (row["times_drawn"] for row in plan["work_list"])
    assert small + large == 16
    found = assess("stock", reach, drawn=f"plan {plan['id']}")["figures"]
    assert found["estimate"] == pytest.approx((small * 40 + large * 120) / 16)


def test_a_plan_and_a_budget_take_their_variation_from_the_surveys(assess):
    reach = reach_of(fished([[10, 0], [30, 0]] * 6), 100, 20_000)
    plan = assess("plan", reach)
    assert plan["figures"]["variation"] == pytest.approx(0.52, abs=0.02)
    assert "from the surveys of this reach" in plan["text"]
    found = assess("passes", reach, budget_days=20)
    assert [(row["depletions"], row["single_passes"]) for row in found["mixtures"]][::4] == [
        (15, 0),
        (0, 30),
    ]
    assert found["inputs"][0]["value"] == "10.0"
    salmon = assess("passes", reach, fish="Salmon 0+", budget_days=500, density_per_100m2=30)
    assert "No calibration is published" in salmon["text"]


def test_forms_offer_the_latest_year_and_others_cannot_see_or_delete(pages, browser_of):
    reach = reach_of(fished([[20, 8], [9, 1]]), 10)
    for kind in Assessment.Kind.values:
        assert (
            'value="Brown trout &gt;0+"'
            in pages.get(f"/assessments/new/{kind}/?reach={reach.pk}").text
        )
    manager, stranger = (browser_of(add_user("manager", name)) for name in ("North", "South"))
    new = f"/assessments/new/stock/?reach={reach.pk}"
    made = manager.post(
        new, {box.name: box.value() or "" for box in manager.get(new).context["form"]}
    )["Location"]
    for path in (new, made, f"{made}strata.csv", f"/api/v1{made}", reach.get_absolute_url()):
        assert (pages.get(path).status_code, stranger.get(path).status_code) == (200, 404), path
    assert (
        pages.post(f"{made}delete/").status_code
        == manager.get(f"/reaches/{reach.pk}/edit/").status_code
        == 403
    )
    manager.post(f"{made}delete/")
    assert not Assessment.objects.exists()
