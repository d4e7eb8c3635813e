"""Groups of species, against their posteriors summed directly from the formula."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import betaln, gammaln

from classification.models import GroupResult
from surveys.fish_lines import parse_line
from surveys.services.surveys import delete_survey, save_survey
from tests.support.building import (
    ADMIN,
    add_site,
    add_survey,
    add_user,
    publish_scheme,
    record_of,
    result_for,
)
from tests.support.histories import TEN_SPECIES, coarse_stocks
from tests.support.reading import text_of

pytestmark = pytest.mark.django_db
GROUP, N = "Rheophilic fish", np.arange(3000)


def group_result(survey):
    return GroupResult.objects.filter(survey=survey, species_group__name=GROUP).first()


def posterior(catches):
    """With Beta(3, 3) and the prior Γ(N + 0.62)/N!."""
    total, k = sum(catches), len(catches)
    x, n = sum((k - i) * c for i, c in enumerate(catches, 1)), N[total:]
    logs = gammaln(n + 0.62) - gammaln(n - total + 1) + betaln(3 + total, 3 + k * n - x - total)
    return np.append(np.zeros(total), np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum())


@pytest.mark.parametrize(
    ("catches", "populations"),
    [
        ([[9, 4], [5, 2], [1, 0]], [[15, 6]]),
        ([[80, 40, 25], [30, 19, 9], [3, 3, 0]], [[80, 40, 25], [33, 22, 9]]),
        ([[150, 110], [9, 1]], [[150, 110], [9, 1]]),
    ],
)
def test_the_chances_by_density_are_those_of_the_sum_of_the_posteriors(catches, populations):
    scale = sum(map(sum, catches)) / 20
    boundaries = [scale * edge for edge in (11, 13, 16, 22)]
    publish_scheme(GROUP, boundaries)
    result = group_result(
        add_survey(catches=dict(zip(["Dace", "Chub", "Barbel"], catches, strict=False)))
    )
    total = [1]
    for own in populations:
        total = np.convolve(total, posterior(own))
    at_most = np.cumsum(total)[[0, *(int(round(2 * edge, 6)) for edge in boundaries)]]
    expected = np.diff([0, *at_most, 1])[::-1]
    assert list(result.probabilities.values()) == pytest.approx(expected, abs=0.015)
    assert result.p_f == 0


def test_the_chances_by_biomass_allow_for_the_doubt_in_a_mean_weight():
    publish_scheme(GROUP, [500, 900, 1300, 2000], "biomass")
    record, weights = record_of(add_site(), {"Chub": [14, 3, 0]}), [40, 60, 90, 150, 260]
    record.catches[0].fish = [parse_line(f"200 {grams}g", 1) for grams in weights]
    result = group_result(save_survey(actor=ADMIN, record=record))
    mean = np.mean(weights)
    reach = stats.t.ppf(0.975, 4) * stats.sem(weights) * (1 - 5 / 17) ** 0.5 / mean
    chances = posterior([14, 3, 0])[1:]
    at_most = [
        chances @ stats.norm.cdf(np.log(2 * edge / (N[1:] * mean)) * 1.96 / reach)
        for edge in (500, 900, 1300, 2000)
    ]
    assert result.biomass_g_per_100m2 == pytest.approx(17 * mean / 2)
    assert list(result.probabilities.values())[:5] == pytest.approx(
        np.diff([0, *at_most, 1])[::-1], abs=0.015
    )


def test_the_missed_fish_of_a_pool_could_be_of_either_species():
    edges_g = [3450, 3900, 4900, 7000]
    publish_scheme(GROUP, [edge / 2 for edge in edges_g], "biomass")
    record = record_of(add_site(), {"Barbel": [2, 1], "Dace": [8, 3]})
    for catch, line in zip(record.catches, ("450 1000g", "140 40g"), strict=True):
        catch.fish = [parse_line(line, n + 1) for n, c in enumerate(catch.counts) for _ in range(c)]
    result = group_result(save_survey(actor=ADMIN, record=record))
    missed, barbel = N[:400, None], N[:400]
    joint = posterior([10, 4])[14:414, None] * stats.betabinom.pmf(barbel, missed, 3, 11)
    grams = 3440 + 1000 * barbel + 40 * (missed - barbel)
    at_most = [joint[grams <= edge].sum() for edge in edges_g]
    assert list(result.probabilities.values())[:5] == pytest.approx(
        np.diff([0, *at_most, 1])[::-1], abs=0.03
    )
    assert result.biomass_lower == pytest.approx(3440 / 2)


def test_a_species_with_no_weights_leaves_a_minimum_by_biomass():
    publish_scheme(GROUP, [50, 90, 130, 200], "biomass")
    result = group_result(
        add_survey(catches={"Chub": [2, 0], "Dace": [9, 1]}, fish=["200 100g|200 100g"])
    )
    assert (result.no_grade, result.minimum_grade, result.biomass_g_per_100m2) == (
        "no_weights",
        "C",
        None,
    )
    assert "Weights of Dace" in result.explanation


@pytest.mark.parametrize(
    ("catches", "values", "why", "minimum"),
    [
        ({"Dace": [9], "Chub": [3], "Roach": [50]}, {}, "no_calibration", "C"),
        ({"Dace": [0]}, {}, "no_calibration", ""),
        ({"Dace": [9, 3]}, {"all_species_recorded": False}, "incomplete", "C"),
        ({"Dace": [9, 3]}, {"area_m2": None}, "no_area", ""),
        ({"Dace": [9]}, {"method": "angling"}, "not_estimable", ""),
    ],
)
def test_what_cannot_be_graded_says_why(catches, values, why, minimum):
    publish_scheme(GROUP, [2, 5, 12, 20])
    result = group_result(add_survey(catches=catches, **values))
    assert (result.grade, result.no_grade, result.minimum_grade) == ("", why, minimum)


def test_a_catch_of_none_is_one_catch_however_it_is_recorded():
    publish_scheme(GROUP, [2, 5, 12, 20])
    site, none = add_site(), posterior([0, 0])[0]
    silent = add_survey(site, {"Roach": [4, 1]}, all_species_recorded=True)
    assert group_result(silent) is None  # the site has never held the group
    holding = add_survey(site, {"Dace": [4, 1]}, date="2021-08-04")
    listed = add_survey(catches={name: [0, 0] for name in ("Dace", "Chub", "Barbel", "Gudgeon")})
    for survey in (silent, listed):
        assert (group_result(survey).grade, group_result(survey).p_f) == (
            "F",
            pytest.approx(none, abs=0.001),
        )
    delete_survey(actor=ADMIN, survey=holding)
    assert group_result(silent) is None


def test_with_no_scheme_there_are_figures_and_an_offer(browser_of):
    survey = add_survey(catches={"Dace": [38, 26, 12], "Chub": [5, 0, 0]})
    # Carle and Strub's published 91, and 5.
    assert (group_result(survey).density_per_100m2, group_result(survey).no_grade) == (
        48,
        "no_scheme",
    )
    for path in (survey.get_absolute_url(), "/dashboard/"):
        text = text_of(browser_of(add_user("analyst")).get(path))
        assert ("Derive a scheme" in text, "48.0" in text) == (True, True)


@pytest.mark.sqlite_only
@pytest.mark.parametrize("is_shared", [False, True])
def test_the_limits_cover_a_simulated_truth_of_many_scarce_species(run_import, is_shared):
    sheet, truth = coarse_stocks(200, shared_efficiency=is_shared, passes=2, means=TEN_SPECIES)
    run_import(sheet)
    results = GroupResult.objects.filter(species_group__name="All coarse fish")
    assert (
        np.mean([r.density_lower <= truth[r.survey.site.name] <= r.density_upper for r in results])
        >= 0.9
    )


def test_a_naturally_poor_stream_is_not_called_a_failing_one(pages):
    # Appendix F expects 0.9 trout per 100 m² of the first and 24 of the second.
    poor = add_site(gradient_m_km=0, distance_from_source_km=49, sea_trout_access=True)
    rich = add_site(gradient_m_km=60, distance_from_source_km=2, sea_trout_access=False)
    first, second, unknown = (result_for([2, 0, 0], site=site) for site in (poor, rich, add_site()))
    assert [(r.grade, r.relative_grade) for r in (first, second, unknown)] == [
        ("E", "b"),
        ("E", "e"),
        ("E", ""),
    ]
    assert "For its habitat, it is most probably in the second fifth" in text_of(
        pages.get(first.estimate.survey.get_absolute_url())
    )
    (row,) = pages.get("/api/v1/dashboard/summary/", {"grades": "relative"}).json()["rows"]
    assert [row[name] for name in ("most_probable_b", "most_probable_e", "no_habitat_model")] == [
        1,
        1,
        1,
    ]
