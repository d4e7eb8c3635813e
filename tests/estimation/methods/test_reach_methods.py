"""Held to Bohlin and others (1989), to SciPy, and to simulated rivers."""

import math

import numpy as np
import pytest
from scipy import stats

from estimation.methods import mixtures, planning
from estimation.methods.change import Pairs, change, signed_rank_p
from estimation.methods.reach import Sharing, Unfished, reach_draws
from estimation.methods.totals import added, suited_method, total_stock
from estimation.methods.trend import comparable, trend
from tests.support import rivers
from tests.support.examples import BOHLIN_5, BOHLIN_7


@pytest.mark.parametrize(
    ("method", "example", "estimate", "se"),
    [
        ("simple", BOHLIN_5, 4700, 674),
        ("ratio", BOHLIN_5, 4745, 559),
        ("proportional", BOHLIN_7, 4681, 638),
    ],
)
def test_bohlins_examples_5_to_7(method, example, estimate, se):
    total = total_stock(method, **{"variances": [0] * 7} | example)
    assert (total.estimate, total.se) == pytest.approx((estimate, se), abs=0.65)


def test_example_5_splits_its_variance_and_strata_add():
    total = total_stock("simple", **BOHLIN_5)
    assert (total.between, total.within) == pytest.approx((454_640, 111), rel=0.005)
    both = added([total, total])
    assert (both.variance, both.freedom) == pytest.approx((2 * 454_751, 12), rel=1e-3)


def test_bohlins_sample_sizes_and_table_4():
    assert [round(planning.sections_needed(most, 0.8, 43)) for most in (0.1, 0.2)] == [26, 12]
    assert planning.allocate(26, [16, 27], [2, 1], 1, [16, 27]).tolist() == [14, 12]
    printed = {
        (0.05, 0.5): [20, 33, 50, 100],
        (0.05, 1.0): [24, 44, 80, 400],
        (0.1, 0.5): [13, 17, 20, 25],
        (0.1, 1.0): [20, 33, 50, 100],
        (0.2, 0.5): [5, 6, 6, 6],
        (0.2, 0.8): [10, 12, 14, 16],  # printed as the row for 1.0
        (0.2, 1.0): [12.5, 16.7, 20, 25],
    }
    for row, sizes in printed.items():
        found = [planning.sections_needed(*row, total) for total in (25, 50, 100, math.inf)]
        assert found == pytest.approx(sizes, abs=0.501)


def test_a_dear_stratum_gets_fewer_and_none_gets_more_than_it_has():
    assert planning.allocate(30, [50, 50], 1, [1, 4], [50, 50]).tolist() == [20, 10]
    assert planning.allocate(30, [5, 50], [100, 1], 1, [5, 50]).tolist() == [5, 25]


def test_a_proportional_draw_follows_the_areas_of_appendix_2():
    areas = np.array([72, 100, 37, 212, 20, 91, 10, 150])
    picks = planning.draw(20_000, areas, True, np.random.default_rng(1))
    assert np.bincount(picks) / 20_000 == pytest.approx(areas / 692, abs=0.008)


def test_hankins_advice():
    cases = [(200, 30, False), (20, 15, True), (200, 12, True), (200, 11, True), (50, 11, True)]
    assert [
        suited_method(*case)[0] for case in cases
    ] == "simple simple ratio proportional simple".split()


def test_variation_and_correlation_are_recovered():
    luck = np.random.default_rng(1)
    rounds = [(level * luck.gamma(0.8**-2, size=6)).tolist() for level in luck.uniform(1, 9, 800)]
    assert planning.pooled_variation(rounds)[0] == pytest.approx(0.8, abs=0.03)
    pairs = 10 + luck.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], (200, 8))
    assert planning.pooled_correlation((pairs * [1, 3]).tolist())[0] == pytest.approx(0.7, abs=0.03)


def test_the_ratio_has_the_variance_of_equation_28():
    y, x = np.array(BOHLIN_5["estimates"]), np.array([150, 80, 60, 99, 101, 70, 35])
    found = change([Pairs(37, np.array([y, x]), *np.zeros((3, 2, 7)))])
    (total_y, v_y), (total_x, v_x) = ((37 * v.mean(), 37 * 30 / 7 * v.var(ddof=1)) for v in (y, x))
    both = 2 * stats.pearsonr(x, y).statistic * math.sqrt(v_y * v_x) * total_x * total_y
    assert found.ratio.estimate == pytest.approx(total_x / total_y)
    assert found.ratio.variance == pytest.approx(
        (v_y * total_x**2 + v_x * total_y**2 - both) / total_y**4
    )
    half = np.diff(stats.ttest_rel(x, y).confidence_interval())[0] / 2
    assert found.difference.reach() == pytest.approx(37 * half * math.sqrt(30 / 37))


@pytest.mark.parametrize(("pairs", "places"), [(9, 0), (30, 6), (300, 1)])
def test_wilcoxons_test_equals_scipys(pairs, places):
    moves = np.random.default_rng(pairs).normal(0.3, 2, pairs).round(places)
    assert signed_rank_p(moves) == pytest.approx(stats.wilcoxon(moves).pvalue)


@pytest.mark.parametrize(
    ("method", "singles"), [("simple", 0), ("ratio", 0), ("proportional", 0), ("simple", 12)]
)
def test_limits_cover_a_known_stock_with_12_sections(method, singles):
    assert 0.9 <= rivers.coverage(12, method, singles, 500) < 0.99


def test_reach_probabilities_are_right_as_often_as_they_claim():
    claimed, right = rivers.reach_trials(120)
    for low, high in ((0.02, 0.3), (0.3, 0.7), (0.7, 1)):
        band = (claimed > low) & (claimed <= high)
        assert right[band].mean() == pytest.approx(claimed[band].mean(), abs=0.07)


def spread_of_reach(sites, sections, shared=None):
    areas_m2, (expected, usual) = np.full(sites, 200.0), rivers.calibration(sites, 36)
    unfished = [Unfished(200 * (sections - sites), sections - sites)]
    catches = np.resize([8.0, 20, 32], (sites, 1))
    draws = reach_draws(catches, areas_m2, expected, shared or usual, np.zeros(sites), unfished)
    return np.log(draws.whole).std(), draws


def test_a_shared_error_is_not_averaged_away():
    """A logit SD of 0.4 at an efficiency of 0.62 is 0.4 × 0.38 of any total."""
    shared = Sharing(np.full(60, 1e4), np.full(60, 0.4), np.zeros(60))
    spread, draws = spread_of_reach(60, 60, shared)
    assert spread == pytest.approx(0.4 * 0.38, rel=0.15)
    assert (draws.whole == draws.fished).all()


def test_few_sites_give_a_wide_answer():
    assert spread_of_reach(2, 200)[0] > 0.8 / math.sqrt(2) * 0.8
    assert spread_of_reach(30, 200)[0] < 0.25


def test_about_one_false_alarm_in_twenty():
    assert rivers.change_alarms(12, trials=600)[:2] == pytest.approx([0.05, 0.05], abs=0.025)
    assert rivers.change_alarms(12, 12, trials=600)[2] < 0.075
    assert rivers.trend_trials(6, 8, 300)[0] == pytest.approx(0.05, abs=0.03)


def test_a_fall_is_found_though_the_better_sites_join_later():
    assert rivers.trend_trials(12, 12, 60, rate=-0.1)[1] == pytest.approx(-0.1, abs=0.012)


def test_with_exact_counts_one_sites_trend_is_a_regression_of_logs():
    years, fish = np.array([1, 2, 4, 5, 8, 9]), 1e7 * np.array([9, 11, 6, 7, 3, 4])
    found, line = (
        trend([1] * 6, years, fish, [0] * 6, [100] * 6),
        stats.linregress(years, np.log(fish)),
    )
    assert (found.rate, found.rate_se, found.p) == pytest.approx(
        (line.slope, line.stderr, line.pvalue), rel=1e-4
    )


def test_only_years_that_share_sites_are_compared():
    visits = [
        (1, 1, 5),
        (1, 2, 3),
        (2, 2, 4),
        (2, 3, 4),
        (3, 4, 9),
        (3, 5, 9),
        (4, 1, 7),
        (5, 1, 0),
        (5, 2, 0),
    ]
    assert comparable(*zip(*visits, strict=True)).tolist() == [True] * 4 + [False] * 5


def test_a_year_known_only_from_a_site_that_was_once_empty_is_not_compared():
    visits = [(1, 1, 5), (1, 2, 6), (2, 2, 0), (2, 3, 9)]
    assert comparable(*zip(*visits, strict=True)).tolist() == [True, True, False, False]


def test_sparse_catches_never_give_a_wild_index():
    luck = np.random.default_rng(1)
    for _ in range(60):
        sites, years = np.unique(luck.integers(8, size=(2, 22)), axis=1)
        fish = luck.poisson(5, len(sites)) * (luck.random(len(sites)) < 0.5)
        if len(set(years[keep := comparable(sites, years, fish)])) >= 4:
            found = trend(sites[keep], years[keep], fish[keep], fish[keep], np.ones(keep.sum()))
            assert found.density_per_m2.max() < 1e4


def test_a_plan_for_class_2_reaches_about_that():
    count, precision = rivers.planned_precision(43, 500)
    assert (count, precision) == (26, pytest.approx(0.1, abs=0.012))


@pytest.mark.parametrize(("depletions", "singles"), [(15, 0), (8, 14), (0, 30)])
def test_a_mixtures_precision_misgrading_and_power_match_simulation(depletions, singles):
    shared, boundaries, sites = rivers.calibration(1)[1], [4, 10, 24, 42], depletions + singles
    own_phi, occasion_sd = 1 / (shared.size[0] + 1), shared.occasion_sd[0]
    setting = mixtures.Setting(200, 40, 0.8, 0.7, 0.62, own_phi, 0, occasion_sd, boundaries)
    found, luck, errors, wrong = (
        mixtures.outcome(setting, depletions, singles, 0.3),
        np.random.default_rng(1),
        [],
        [],
    )
    for _ in range(600):
        river = rivers.River.of(luck, 200, 0.2 * np.exp(luck.uniform(-1, 1) * 0.5 * 3**0.5))
        both = np.array(
            [rivers.sampled_total(luck, river, sites, singles=singles).estimate, river.fish.sum()]
        )
        errors.append(both[0] / both[1] - 1)
        wrong.append(np.ptp(np.searchsorted(boundaries, both / 200)) > 0)
    assert found.precision == pytest.approx(np.std(errors), rel=0.12)
    assert found.reach_misgraded == pytest.approx(np.mean(wrong), abs=0.05)
    assert found.power == pytest.approx(rivers.change_alarms(sites, singles, 600, 0.7)[0], abs=0.1)


def test_wyatt_and_laceys_table_1_1():
    """1,000 staff days buy 750 depletions, or twice as many single passes."""
    found = mixtures.affordable(1000, mixtures.DEPLETION_DAYS, mixtures.SINGLE_PASS_DAYS, 5000)
    assert (found[0], found[-1]) == ((750, 0), (0, 1500))
