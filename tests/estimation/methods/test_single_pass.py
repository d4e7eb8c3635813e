import numpy as np
import pytest
from scipy import stats

from estimation.methods.single_pass import wyatt_lacey


def test_wyatt_and_lacey_section_4():
    fit = wyatt_lacey([8, 0, 10], alpha=9.217, beta=4.093)
    assert fit.estimate.tolist() == [10, 0, 13]
    assert fit.variance[:2] == pytest.approx([6.32, 0], abs=0.005)
    assert (fit.lower[:2].tolist(), fit.upper[:2].tolist()) == ([8, 0], [24, 4])


@pytest.mark.parametrize("catch", [1, 30, 400, 2500, 9000])
@pytest.mark.parametrize(("alpha", "beta"), [(9.217, 4.093), (2.9, 10.4), (3000, 2000)])
def test_agrees_with_scipys_beta_binomial(catch, alpha, beta):
    fit = wyatt_lacey([catch], alpha=alpha, beta=beta)
    n, lower, upper = int(fit.estimate[0]), int(fit.lower[0]), int(fit.upper[0])
    sizes = np.arange(catch, 6 * catch + 10)
    likelihood = stats.betabinom.logpmf(catch, sizes, alpha, beta)
    assert likelihood[n - catch] == pytest.approx(likelihood.max(), abs=1e-9)

    def at_most(count, size):
        return stats.betabinom.pmf(np.arange(count + 1), size, alpha, beta).sum()

    assert at_most(catch, upper) <= 0.025 < at_most(catch, upper - 1)
    assert 1 - at_most(catch - 1, lower + 1) > 0.025
    assert lower == catch or 1 - at_most(catch - 1, lower) <= 0.025

    catches = np.arange(n + 1)
    chances = stats.betabinom.pmf(catches, n, alpha, beta)
    estimates = np.maximum(catches, np.ceil(catches * (alpha + beta - 1) / alpha - 1 - 1e-9))
    variance = chances @ (estimates - chances @ estimates) ** 2
    assert fit.variance[0] == pytest.approx(variance, rel=1e-3)
