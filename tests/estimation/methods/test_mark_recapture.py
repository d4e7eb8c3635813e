import numpy as np
import pytest
from scipy import special, stats

from estimation.methods import mark_recapture
from estimation.methods.mark_recapture import MarkRecapturePosterior
from estimation.methods.survival import two_batch_survival
from tests.support.data import real_rows

TWO_SAMPLES = ["petersen", "chapman", "bailey"]
SERIES = ["schnabel", "schnabel_chapman", "schumacher_eschmeyer"]
NOTES = [[0, 44, 93, 145, 181, 216]], [[44, 53, 58, 47, 52, 46]], [[0, 4, 4, 11, 17, 18]]


def test_every_row_matches_fsa():
    rows = real_rows("reference/mark_recapture.csv")
    assert len(rows) == 51
    for row in rows:
        data = [[list(map(int, row[name].split()))] for name in ("marked", "caught", "recaptured")]
        fit = getattr(mark_recapture, row["method"])(*data)
        for name in filter(row.get, ("estimate", "se")):
            assert getattr(fit, name)[0] == pytest.approx(float(row[name]), rel=1e-6), row


def test_bohlin_example_1():
    fit = mark_recapture.petersen(66, 54, 32)
    n, se = fit.estimate[0], fit.se[0]
    assert (n - 2 * se, n + 2 * se, 100 * se / n) == pytest.approx((93.3, 129.5, 8.1), abs=0.05)


@pytest.mark.parametrize(
    ("p", "printed"),
    [(0.4, [21, 15, 11, 7.5]), (0.6, [9.4, 6.7, 4.7, 3.3]), (0.8, [3.5, 2.5, 1.8, 1.3])],
)
def test_bohlin_table_1(p, printed):
    # The coefficient of variation goes as 1/√N, so 100 times the fish keeps the counts whole.
    n = 100 * np.array([50, 100, 200, 400])
    fit = mark_recapture.petersen(*np.round([n * p, n * p, n * p * p]))
    for ours, value in zip(10 * 100 * fit.se / fit.estimate, printed, strict=True):
        assert ours == pytest.approx(value, abs=0.5 if value > 10 else 0.051)


def test_the_notes_examples():
    assert round(mark_recapture.schnabel(*NOTES).estimate[0], 1) == 627.6
    batches = mark_recapture.petersen([300, 75], [250, 250], [35, 12])
    assert batches.estimate == pytest.approx([2143, 1563], abs=0.5)
    assert round(two_batch_survival([[300, 75]], [[35, 12]]).estimate[0], 2) == 0.73


@pytest.mark.parametrize("sample", [(66, 54, 32), (15, 63, 7), (19, 85, 1), (9, 9, 9), (12, 14, 0)])
def test_two_sample_limits_are_exact(sample):
    m, c, r = sample
    n = np.arange(m + c - r, 200_000)
    exactly = [
        np.exp(special.betaln(c + 1, n - c + 1) - special.betaln(c - k + 1, n - m - c + k + 1))
        * (n + 1)
        / (n - m + 1)
        * special.comb(m, k)
        for k in range(r + 1)
    ]
    at_most = np.nansum(exactly, axis=0)
    inside = n[(at_most > 0.025) & (1 - at_most + exactly[-1] > 0.025)]
    fit = mark_recapture.chapman(*sample)
    assert (fit.lower[0], fit.upper[0]) == (inside[0], inside[-1] if r else np.inf)
    share = stats.binomtest(r, c).proportion_ci(method="exact")
    assert mark_recapture.bailey(*sample).lower[0] == pytest.approx(max(m / share.high, n[0]))


def test_huge_samples_get_their_limits():
    fit = mark_recapture.chapman([10**6] * 2, [10**6] * 2, [1, 500_000])
    assert fit.lower[0] == pytest.approx(1e12 / (stats.chi2.ppf(0.975, 4) / 2), rel=1e-4)
    assert fit.upper[1] == pytest.approx(2e6 + 1.96 * fit.se[1], abs=10)


def test_series_limits():
    fit = mark_recapture.schnabel([[13, 31]], [[18, 35]], [[0, 5]])
    assert stats.poisson.cdf(5, 1319 / fit.lower[0]) == pytest.approx(0.025)
    assert stats.poisson.sf(4, 1319 / fit.upper[0]) == pytest.approx(0.025)

    fit, (m, c, _) = mark_recapture.schnabel(*NOTES), np.array(NOTES)[:, 0]
    fewest, most = (
        np.random.default_rng(1).hypergeometric(m, int(n[0]) - m, c, (40_000, 6)).sum(axis=1)
        for n in (fit.lower, fit.upper)
    )
    assert (np.mean(fewest <= 54), np.mean(most >= 54)) == pytest.approx((0.025, 0.025), abs=0.005)

    fit = mark_recapture.schumacher_eschmeyer(*NOTES)
    m, c, r = (np.array(values[0][1:]) for values in NOTES)
    (slope,), (residuals,), *_ = np.linalg.lstsq((m * c**0.5)[:, None], r / c**0.5)
    reach = stats.t.ppf(0.975, 4) * (residuals / 4 / (c * m**2).sum()) ** 0.5
    assert fit.interval == ["regression"]
    assert (fit.lower[0], fit.upper[0]) == pytest.approx((1 / (slope + reach), 1 / (slope - reach)))
    few = mark_recapture.schumacher_eschmeyer([[13, 31]], [[18, 35]], [[0, 5]])
    assert few.interval == ["poisson"]


def test_a_formula_below_the_fish_seen_is_raised_to_them():
    fit = mark_recapture.bailey(2, 50, 2)  # the formula gives 34
    assert (fit.estimate[0], fit.lower[0], fit.raised[0]) == (50, 50, True)


@pytest.mark.parametrize("method", TWO_SAMPLES + SERIES)
def test_a_batch_equals_its_rows_and_never_falls_below_the_fish_seen(method):
    random, shape = np.random.default_rng(3), (60, 4 if method in SERIES else 1)
    marked, caught = (random.poisson(random.lognormal(1.5, 2, shape)) for _ in range(2))
    recaptured = random.binomial(np.minimum(marked, caught), random.random((60, 1)))
    estimator = getattr(mark_recapture, method)
    fit, seen = estimator(marked, caught, recaptured), (marked + caught - recaptured).max(axis=1)
    assert np.all((seen <= fit.estimate) & (seen <= fit.lower) & (fit.lower <= fit.upper))
    for row in range(60):
        alone = estimator(marked[[row]], caught[[row]], recaptured[[row]])
        assert (alone.estimate[0], alone.upper[0]) == (fit.estimate[row], fit.upper[row])


@pytest.mark.parametrize(
    "samples",
    [(5, 10, 6), (10, 5, 6), (5, 5, -1), (5, 5.5, 1), ([[5, 9]], [[5, None]], [[1, 1]])],
)
def test_impossible_samples_are_refused(samples):
    with pytest.raises(ValueError, match=r"caught|recaptured"):
        mark_recapture.schnabel(*samples)


@pytest.mark.parametrize(
    ("samples", "mean"),
    [(([[66]], [[54]], [[32]]), 100), (NOTES, 40), (([[19]], [[85]], [[1]]), 900)],
)
def test_the_posterior_matches_a_plain_sum(samples, mean):
    marked, caught, recaptured = (np.array(values[0]) for values in samples)
    n = np.arange((marked + caught - recaptured).max(), 60_000)
    log_mass = stats.hypergeom.logpmf(recaptured, n[:, None], marked, caught).sum(axis=1)
    cdf = special.softmax(log_mass + stats.nbinom.logpmf(n, 0.62, 0.62 / (0.62 + mean))).cumsum()
    posterior = MarkRecapturePosterior(*samples, mean=mean, shape=0.62)
    for level in (0.025, 0.5, 0.975):
        at = np.searchsorted(cdf, level)
        assert posterior.quantile(level)[0] == n[at]
        assert posterior.cdf(n[at])[0] == pytest.approx(cdf[at], abs=1e-7)
