"""The notes give formulas but no worked values, so these recover simulated truths."""

import numpy as np
import pytest

from estimation.methods.indirect import change_in_ratio, enumeration, spawning_production
from estimation.methods.survival import two_batch_survival

RUNS = 4000


def assert_recovers(fit, truth):
    assert np.median(fit.estimate) == pytest.approx(truth, rel=0.02)
    assert np.median(fit.se) == pytest.approx(fit.estimate.std(), rel=0.15)
    assert 0.935 < np.mean((fit.lower <= truth) & (truth <= fit.upper)) < 0.99


def test_spawning_production():
    random = np.random.default_rng(1)
    females = random.binomial(200, 0.3, RUNS)  # 3,000 females in 10,000 fish, with 500 eggs each
    eggs, each = random.normal(1.5e6, 1.5e5, RUNS), random.normal(500, 25, RUNS)
    fit = spawning_production(
        eggs, each, females, 200 - females, produced_se=1.5e5, per_female_se=25
    )
    assert_recovers(fit, 10_000)


def test_enumeration():
    random = np.random.default_rng(2)
    units = random.negative_binomial(8, 0.3, 50)
    counts = random.permuted(np.tile(units, (RUNS, 1)), axis=1)[:, :20]
    assert_recovers(enumeration(counts, 50), units.sum())


def test_only_a_full_count_is_certain():
    fit = enumeration([[3, 3, 3], [3, 3, 3], [3, None, None]], [3, 10, 10])
    assert (fit.estimate.tolist(), fit.upper.tolist()) == ([9, 30, 30], [9, np.inf, np.inf])


@pytest.mark.parametrize("removed", [(3000, 500), (-9000, 0)])
def test_change_in_ratio(removed):
    random = np.random.default_rng(3)
    before = random.binomial(800, 0.5, RUNS)
    after = random.binomial(800, (5000 - removed[0]) / (10_000 - sum(removed)), RUNS)
    samples = [np.column_stack([x, 800 - x]) for x in (before, after)]
    assert_recovers(change_in_ratio(samples[0], [removed] * RUNS, samples[1]), 10_000)


@pytest.mark.parametrize("after", [(50, 50), (60, 40)], ids=["no change", "the wrong way"])
def test_a_ratio_that_did_not_follow_the_removal(after):
    fit = change_in_ratio([(50, 50)], [(300, 100)], [after])
    assert (fit.estimate[0], fit.upper[0]) == (np.inf, np.inf)
    assert fit.lower[0] >= 500


def test_survival():
    random = np.random.default_rng(4)
    recaptured = random.binomial([600, 400], [0.6 * 0.25, 0.25], (RUNS, 2))
    assert_recovers(two_batch_survival([(600, 400)] * RUNS, recaptured), 0.6)


def test_survival_is_never_above_one():
    fit = two_batch_survival([(50, 50)] * 2, [(20, 10), (20, 0)])
    assert (fit.estimate[0], fit.capped[0], fit.upper.tolist()) == (1, True, [1, 1])
    assert np.isnan(fit.estimate[1])
