"""Every removal method, against FSA, the papers and its own definition."""

import itertools
import subprocess
import sys
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln, xlogy

from estimation.methods import removal
from tests.support.data import real_rows

ANY = range(2, 21)
PASSES = {
    **dict.fromkeys(["carle_strub", "zippin", "maximum_likelihood", "moran", "bohlin"], ANY),
    **dict.fromkeys(["seber_two_pass", "seber_corrected", "robson_regier"], (2,)),
    "three_pass": (3,),
    "schnute": ANY[1:],
}


def fit(method, *catches):
    """One survey's values, as plain numbers."""
    return {name: value[0] for name, value in vars(getattr(removal, method)([catches])).items()}


def likelihood(n, catches, first_pass_differs=False):
    """A product of binomials, pass by pass, with the best p for each n."""
    left = n[:, None] - np.cumsum([0, *catches[:-1]])
    p = np.repeat(sum(catches) / left.sum(axis=1, keepdims=True), len(catches), axis=1)
    if first_pass_differs:
        p[:, 0] = catches[0] / n
        p[:, 1:] = sum(catches[1:]) / np.maximum(left[:, 1:].sum(axis=1, keepdims=True), 1e-300)
    escaped = left - catches
    terms = gammaln(left + 1) - gammaln(escaped + 1) + xlogy(catches, p) + xlogy(escaped, 1 - p)
    return terms.sum(axis=1)


def test_every_row_matches_fsa():
    rows = real_rows("reference/removal.csv")
    assert len(rows) == 1052
    for row in rows:
        ours = fit(row["method"], *map(int, row["catches"].split()))
        if row["method"] in ("moran", "schnute"):
            assert ours["estimate"] == pytest.approx(float(row["estimate"]), abs=0.01), row
            chance = float(row["capture_probability"])
            assert ours["capture_probability"] == pytest.approx(chance, abs=1e-3), row
            continue
        if row["method"] in ("carle_strub", "maximum_likelihood"):
            assert ours["estimate"] == int(row["estimate"]), row
        for name in ("estimate", "se", "capture_probability", "capture_probability_se"):
            if row[name]:
                assert ours[name] == pytest.approx(float(row[name]), rel=1e-6, abs=1e-6), row


def test_three_methods_that_other_tools_confuse():
    names = ("carle_strub", "maximum_likelihood", "zippin")
    assert [round(fit(name, 77, 50, 37)["estimate"], 1) for name in names] == [233, 238, 243.1]


def test_plattss_example():
    ours = fit("maximum_likelihood", 124, 61, 35, 14)
    assert (ours["estimate"], round(ours["se"], 3)) == (249, 6.164)
    assert round(ours["capture_probability"], 3) == 0.501


@pytest.mark.parametrize("method", ["three_pass", "zippin"])
def test_bohlin_example_2(method):
    ours = fit(method, 244, 86, 43)
    assert (round(ours["estimate"], 1), round(ours["se"], 2)) == (398.4, 8.15)


def test_bohlin_examples_3_and_4():
    pool = removal.pooled_catchability([[1002, 213, 68]])
    assert (round(pool.capture_probability, 3), round(pool.se**2, 6)) == (0.761, 0.000155)
    known = removal.known_catchability([[65, None, None], [2, 2, 0]], 0.761, 0.000155**0.5)
    assert known.estimate == pytest.approx([85.4, 4.06], abs=0.02)
    assert known.se[0] ** 2 == pytest.approx(28.70, abs=0.08)


def test_a_pool_of_unequal_passes_recovers_a_simulated_truth():
    random, found = np.random.default_rng(3), []
    for _ in range(400):
        catches = random.multinomial(200, [0.5, 0.25, 0.125, 0.0625, 0.0625], 6)[:, :4] * 1.0
        catches[:3, 2:] = np.nan
        found.append(vars(removal.pooled_catchability(catches)).values())
    chances, errors = np.array([list(values) for values in found]).T
    assert chances.mean() == pytest.approx(0.5, abs=0.004)
    assert errors.mean() == pytest.approx(chances.std(), rel=0.1)


def test_the_bias_correction_removes_most_of_a_simulated_bias():
    catches = np.random.default_rng(4).multinomial(300, [0.5, 0.25, 0.25], 200_000)[:, :2]
    assert removal.seber_two_pass(catches).estimate.mean() > 305
    assert removal.seber_corrected(catches).estimate.mean() == pytest.approx(300, abs=1.5)


BOHLIN_TABLE_2 = {
    0.4: ["42 30 21 15", "19 13 9 7", "10 7 5 4"],
    0.6: ["14 10 7 5", "6 4 3 2", "3 2 1.5 1"],
    0.8: ["4 3 2 1.5", "1.4 1 0.7 0.5", "0.6 0.4 0.3 0.2"],
}


@pytest.mark.parametrize("p", BOHLIN_TABLE_2)
def test_bohlin_table_2_to_its_last_digit(p):
    for passes, row in enumerate(BOHLIN_TABLE_2[p], 2):
        ours = 100 * removal.coefficient_of_variation([50, 100, 200, 400], p, passes)
        for value, printed in zip(ours, row.split(), strict=True):
            assert value == pytest.approx(float(printed), abs=0.1 if "." in printed else 0.5)


@pytest.mark.parametrize(("passes", "most"), [(2, 12), (3, 6), (4, 4)])
def test_every_small_table_has_the_peak_that_a_full_search_finds(passes, most):
    for catches in itertools.islice(itertools.product(range(most), repeat=passes), 1, None):
        n = sum(catches) + np.arange(1500.0)
        best = n[likelihood(n, catches).argmax()]
        assert fit("maximum_likelihood", *catches)["estimate"] == (best if best < n[-1] else np.inf)
        if passes > 2:
            best = n[likelihood(n, catches, True).argmax()]
            expected = pytest.approx(best, abs=1) if best < n[-1] else np.inf
            assert fit("schnute", *catches)["estimate"] == expected, catches


@pytest.mark.parametrize("catches", [(40000, 39990), (30000, 29000, 29999), (50000, 50000)])
def test_weak_depletion_of_a_huge_catch_gives_the_true_peak(catches):
    k, total = len(catches), sum(catches)
    x = sum((k - i) * count for i, count in enumerate(catches, 1))

    def gain(n):
        """l(n + 1) − l(n), to 60 digits."""
        met = [k * Decimal(size) - x for size in (n, n + 1)]
        g = [(m - total) * (m - total).ln() - m * m.ln() for m in met]
        return (Decimal(n + 1) / (n + 1 - total)).ln() + g[1] - g[0]

    n = int(fit("maximum_likelihood", *catches)["estimate"])
    with localcontext(prec=60):
        assert gain(n - 1) > 0 > gain(n)
    assert fit("moran", *catches)["estimate"] == pytest.approx(n, abs=1)


def test_zippin_stays_accurate_under_weak_depletion():
    assert fit("zippin", 10**6, 10**6 - 1)["estimate"] == pytest.approx(1e12, rel=1e-8)
    weak = (30000, 29000, 29999)
    assert fit("zippin", *weak)["estimate"] == pytest.approx(fit("three_pass", *weak)["estimate"])


@pytest.mark.parametrize("differs", [False, True])
@pytest.mark.parametrize("catches", [(38, 26, 12), (4, 2, 0), (100, 75, 240), (10, 9, 8, 3)])
def test_profile_limits_are_where_the_likelihood_has_dropped(catches, differs):
    n = sum(catches) + np.concatenate([[0], np.geomspace(1e-3, 1e7, 100_000)])
    heights = likelihood(n, catches, differs)
    inside = n[heights >= heights.max() - stats.chi2.ppf(0.95, 1) / 2]
    limits = removal.profile_interval([catches], first_pass_differs=differs)
    assert limits.lower[0] == pytest.approx(inside[0], rel=2e-3)
    assert limits.upper[0] == pytest.approx(inside[-1] if inside[-1] < n[-1] else np.inf, rel=2e-3)


def test_both_tests_raise_false_alarms_at_their_stated_rate():
    chances = [0.4, 0.24, 0.144, 0.0864, 0.1296]
    catches = np.random.default_rng(5).multinomial(500, chances, 2000)[:, :4]
    ours = removal.carle_strub(catches)
    fits = removal.goodness_of_fit(catches, ours.estimate, ours.capture_probability)
    for test in (fits, removal.first_pass_test(catches)):
        assert np.mean(test.p_value < 0.05) == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize("method", PASSES)
def test_a_batch_equals_its_rows_with_no_nan_and_nothing_under_the_catch(method):
    random = np.random.default_rng(1)
    fall = random.uniform(0.1, 1.1, (150, 1)) ** np.arange(20)
    catches = random.poisson(random.lognormal(1.5, 2.5, (150, 1)).clip(0, 1e5) * fall) * 1.0
    catches[np.arange(20) >= random.choice([*PASSES[method][:3], PASSES[method][-1]], (150, 1))] = (
        np.nan
    )
    total, batch = np.nansum(catches, axis=1), getattr(removal, method)(catches)
    assert np.all(batch.estimate >= total)
    assert not any(np.isnan(values[total > 0]).any() for values in vars(batch).values())
    differs = {"first_pass_differs": method == "schnute"}
    for limits in (
        removal.default_interval(catches, **differs),
        removal.profile_interval(catches, **differs),
        removal.normal_interval(catches, batch),
    ):
        assert np.all((total <= limits.lower) & (limits.lower <= limits.upper))
    for index, row in enumerate(catches):
        alone = fit(method, *row[~np.isnan(row)])
        together = {name: values[index] for name, values in vars(batch).items()}
        assert alone == pytest.approx(together, rel=1e-12, nan_ok=True)


def test_every_method_loads_without_django():
    code = """
import importlib, pkgutil, sys, estimation.methods as methods
for module in pkgutil.walk_packages(methods.__path__, "estimation.methods."):
    importlib.import_module(module.name)
sys.exit("django" in sys.modules or "estimation.methods.depletion" not in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
