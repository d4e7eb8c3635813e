import itertools
from fractions import Fraction
from math import prod, sqrt

import numpy as np
import pytest
from scipy import stats

from estimation.methods.catches import catch_table
from estimation.methods.removal import carle_strub, goodness_of_fit
from estimation.methods.search import first_true


def sums(catches):
    k = len(catches)
    return k, sum(catches), sum((k - i) * c for i, c in enumerate(catches, 1))


def criterion(n, catches):
    """Carle and Strub's inequality in exact fractions."""
    k, t, x = sums(catches)
    terms = (Fraction(k * n - x - t + 1 + j, k * n - x + 2 + j) for j in range(k))
    return Fraction(n + 1, n - t + 1) * prod(terms) <= 1


@pytest.mark.parametrize(
    ("catches", "expected"),
    [
        ([38, 26, 12], 91),
        ([5, 7, 8], 44),
        ([72, 56, 46, 30, 24], 298),
        ([77, 50, 37], 233),
        ([0, 5], 9),
        ([1, 4], 7),
        ([7, 7], 20),
        ([20, 10, None], 36),
        ([20, 10, 0], 30),
        ([0, 0, 0], 0),
    ],
)
def test_published_values_and_ties(catches, expected):
    assert carle_strub([catches]).estimate[0] == expected


@pytest.mark.parametrize(("passes", "most"), [(2, 25), (3, 8)])
def test_every_small_table_gives_the_first_n_that_meets_the_criterion(passes, most):
    tables = list(itertools.product(range(most), repeat=passes))
    expected = [next(n for n in itertools.count(sum(c)) if criterion(n, c)) for c in tables]
    assert carle_strub(tables).estimate.tolist() == expected


@pytest.mark.parametrize(
    "catches",
    [[100, 75, 240], [40000, 39990], [0, 10**6], [10**6] * 20, [0] * 19 + [10**6], [9, 3] * 10],
)
def test_huge_and_rising_catches_give_the_exact_root_and_its_error(catches):
    fit = carle_strub([catches])
    n = int(fit.estimate[0])
    assert criterion(n, catches)
    assert not criterion(n - 1, catches)
    k, t, x = sums(catches)
    p = Fraction(t, k * n - x)
    q = 1 - p
    bohlin_eq_8 = n * (1 - q**k) * q**k / ((1 - q**k) ** 2 - (p * k) ** 2 * q ** (k - 1))
    assert fit.se[0] == pytest.approx(sqrt(bohlin_eq_8), rel=1e-6)


@pytest.mark.parametrize(
    "catches", [[[5, None, 2]], [[5, -1]], [[5, 1.5]], [[5]], [[]], [[np.inf, 1]], [[1] * 21]]
)
def test_impossible_catches_are_refused(catches):
    with pytest.raises(ValueError, match="catches"):
        carle_strub(catches)


def test_no_depletion_is_a_flat_or_rising_catch():
    table = catch_table([[4, 6, None], [5, 5, 5], [5, 4, None], [0, 0, 0], [3, None, None]])
    assert table.no_depletion.tolist() == [True, True, False, False, False]


def test_chi_square_is_judged_on_two_fewer_degrees_than_passes():
    fit = goodness_of_fit([[45, 15, 12, 4], [40, 20, None, None]], 80, 0.5)
    statistic = 25 / 40 + 25 / 20 + 4 / 10 + 1 / 5
    assert fit.chi_square[0] == pytest.approx(statistic)
    assert fit.p_value[0] == pytest.approx(stats.chi2.sf(statistic, 2))
    assert np.isnan(fit.p_value[1])


def test_a_search_with_no_answer_says_so():
    assert first_true(lambda n, rows: rows == 1, np.array([3.0, 4.0])).tolist() == [np.inf, 4]
