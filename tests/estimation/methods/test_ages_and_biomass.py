import numpy as np
import pytest

from estimation.methods import removal
from estimation.methods.ages import suggest_break
from estimation.methods.biomass import biomass_limit, fit_length_weight, mean_weight
from tests.support.data import real_rows


def test_the_suggested_break_sorts_simulated_fish():
    random, right = np.random.default_rng(1), []
    for _ in range(100):
        fry, parr = random.normal(62, 7, 40).round(), random.normal(125, 14, 20).round()
        break_mm = suggest_break([*fry, *parr])
        right.append((np.sum(fry < break_mm) + np.sum(parr >= break_mm)) / 60)
    assert np.mean(right) > 0.99


def test_one_age_class_is_seldom_split():
    random = np.random.default_rng(2)
    found = [suggest_break(random.normal(70, 8, 40).round()) for _ in range(200)]
    assert found.count(None) >= 190


def test_the_suggested_break_agrees_with_real_ages():
    fish = [row for row in real_rows("dynamics/volaja_trout_fish.csv") if row["scale_age"]]
    years, lengths, ages = (
        np.array([float(row[n]) for row in fish]) for n in ("year", "length_mm", "scale_age")
    )
    breaks = {year: suggest_break(lengths[years == year]) for year in set(years)}
    limits = np.array([breaks[year] or np.nan for year in years])
    split = ~np.isnan(limits)
    assert split.mean() > 0.5
    assert np.mean((lengths < limits)[split] == (ages == 0)[split]) > 0.95


def test_a_relation_recovers_a_simulated_truth_despite_slips():
    random = np.random.default_rng(3)
    lengths = random.uniform(50, 300, 2000)
    weights = 1.2e-5 * lengths**2.98 * random.lognormal(-0.005, 0.1, 2000)
    weights[:40] *= 10
    fit = fit_length_weight(lengths, weights)
    assert (fit.b, fit.fish) == (pytest.approx(2.98, abs=0.01), 1960)
    assert fit.a * 150**fit.b == pytest.approx(1.2e-5 * 150**2.98, rel=0.01)


@pytest.mark.parametrize("weighed", [10, 40, 1000])
def test_biomass_limits_cover_a_simulated_truth(weighed):
    random, runs = np.random.default_rng(4), 600
    catches = random.multinomial(150, [0.55, 0.2475, 0.111375, 0.091125], runs)[:, :3]
    n, limits = removal.carle_strub(catches).estimate, removal.default_interval(catches)
    covered = 0
    for run in range(runs):
        weights = random.lognormal(3, 0.45, 150)
        sample = weights[: min(weighed, catches[run].sum())]
        mean, reach = mean_weight(sample, np.ones(len(sample)), np.zeros(len(sample)), n[run])
        lower = biomass_limit(n[run], limits.lower[run], reach, upper=False)
        upper = biomass_limit(n[run], limits.upper[run], reach, upper=True)
        covered += lower <= weights.sum() / (n[run] * mean) <= upper
    assert 0.92 < covered / runs < 0.99
