import numpy as np
import pytest
from scipy import stats

from estimation.methods import depletion
from tests.support.data import real_rows

METHODS = [depletion.leslie, depletion.delury]


def test_every_row_matches_fsa():
    rows = real_rows("reference/depletion.csv")
    assert len(rows) == 54
    for row in rows:
        data = [[list(map(float, row[name].split()))] for name in ("catches", "efforts")]
        fit = getattr(depletion, row["method"])(*data, ricker=row["ricker"] == "1")
        for name in ("estimate", "se", "catchability", "catchability_se"):
            assert getattr(fit, name)[0] == pytest.approx(float(row[name]), rel=1e-6), row


def test_the_notes_example_where_removing_10_cuts_the_rate_by_a_quarter():
    assert depletion.leslie([[10, 75]], [[1, 10]]).estimate[0] == 85, "never below the catch"
    assert depletion.leslie([[100, 75]], [[1, 1]]).estimate[0] == pytest.approx(400)


def test_leslies_limits_are_where_the_lines_band_meets_zero():
    catches = np.array([1329, 715, 500, 451, 334, 339, 233])
    so_far = catches.cumsum() - catches
    fit = depletion.leslie([catches], [[1] * 7])
    for limit in (fit.lower[0], fit.upper[0]):
        line = stats.linregress(so_far - limit, catches)
        t = abs(line.intercept) / line.intercept_stderr
        assert t == pytest.approx(stats.t.ppf(0.975, 5)) or limit == catches.sum()
    assert fit.upper[0] > fit.estimate[0]


@pytest.mark.parametrize("ricker", [False, True])
def test_delurys_limits_hold_the_truth_when_fishing_is_heavy(ricker):
    fit = depletion.delury([[80_000, 16_000, 3_200]], [[2, 2, 2]], ricker=ricker)
    assert fit.lower[0] < 100_000 < fit.upper[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_perfect_line_does_not_claim_certainty(method):
    fit = method([[80, 40, 20]], [[1, 1, 1]], ricker=True)
    assert fit.upper[0] > 1.1 * fit.estimate[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("catches", "efforts"),
    [([10, 20, 30], [1, 1, 1]), ([3, 9, 21], [0.1, 0.3, 0.7]), ([0, 0, 5], [1, 1, 1])],
)
def test_a_rate_that_does_not_fall_has_no_finite_estimate(method, catches, efforts):
    fit = method([catches], [efforts])
    assert (fit.estimate[0], fit.lower[0], fit.upper[0]) == (np.inf, sum(catches), np.inf)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ricker", [False, True])
def test_a_batch_equals_its_rows_and_never_falls_below_the_catch(method, ricker):
    random = np.random.default_rng(2)
    efforts = random.lognormal(0, 0.5, (200, 8))
    fall = random.uniform(0.2, 1.1, (200, 1)) ** np.arange(8)
    catches = random.poisson(random.lognormal(2, 2, (200, 1)) * fall * efforts) * 1.0
    unfished = np.arange(8) >= random.integers(2, 9, (200, 1))
    catches[unfished] = efforts[unfished] = np.nan
    fit, total = method(catches, efforts, ricker=ricker), np.nansum(catches, axis=1)
    assert np.all((total <= fit.lower) & (fit.lower <= fit.estimate) & (fit.estimate <= fit.upper))
    for row, fished in enumerate(~unfished):
        alone = method([catches[row, fished]], [efforts[row, fished]], ricker=ricker)
        assert (alone.estimate[0], alone.upper[0]) == pytest.approx(
            (fit.estimate[row], fit.upper[row])
        )


@pytest.mark.parametrize(
    ("catches", "efforts"),
    [([5, 3], [1]), ([5, 3], [1, 0]), ([5], [1]), ([5, -3], [1, 1]), ([5, None, 1], [1, None, 1])],
)
def test_impossible_input_is_refused(catches, efforts):
    with pytest.raises(ValueError, match=r"catches|efforts"):
        depletion.leslie([catches], [efforts])
