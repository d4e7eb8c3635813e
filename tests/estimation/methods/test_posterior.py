import numpy as np
import pytest
from scipy import integrate, special, stats

from estimation.methods.posterior import Posterior
from estimation.methods.removal import default_interval


def summed_cdf(catches, alpha, beta, mean, shape, reach):
    """The defining formula, term by term."""
    k, t = len(catches), sum(catches)
    x = sum((k - i) * c for i, c in enumerate(catches, 1))
    n = np.arange(t, t + reach)
    log_mass = (
        special.gammaln(n + 1)
        - special.gammaln(n - t + 1)
        + special.betaln(alpha + t, beta + k * n - x - t)
        + stats.nbinom.logpmf(n, shape, shape / (shape + mean))
    )
    return n, special.softmax(log_mass).cumsum()


def test_wyatt_and_lacey_appendix_i():
    posterior = Posterior([[8]] * 9, alpha=9.22, beta=4.09, mean=18.61, shape=0.62)
    printed = [0.0914, 0.1464, 0.1556, 0.1393, 0.1143, 0.0893, 0.0678, 0.0506]
    np.testing.assert_allclose(np.diff(posterior.cdf(np.arange(7, 16))), printed, atol=3e-4)


@pytest.mark.parametrize(
    ("catches", "lower", "upper"), [([0, 0, 0], 0, 2), ([3, 1, 0], 4, 11)], ids=["none", "few"]
)
def test_the_weak_prior_for_salmon_fry_in_200_m2(catches, lower, upper):
    limits = Posterior([catches], alpha=3, beta=3, mean=172, shape=0.62).interval()
    assert (limits.lower[0], limits.upper[0]) == (lower, upper)


def random_cases():
    random = np.random.default_rng(7)
    for _ in range(40):
        n, p = int(random.lognormal(5, 2)) % 20000, random.uniform(0.1, 0.8)
        catches = random.binomial(n, p * (1 - p) ** np.arange(random.integers(1, 5))).tolist()
        yield catches, *random.uniform(1, 15, 2), random.lognormal(5, 1.5), random.uniform(0.3, 3)
    yield [300000, 150000, 75000], 3, 3, 500, 0.62
    yield [1500, 750], 3, 3, 5000, 0.62
    yield [267, 544], 3, 3, 800, 0.62


@pytest.mark.parametrize("case", list(random_cases()))
def test_matches_the_plain_sum(case):
    catches, alpha, beta, mean, shape = case
    n, expected = summed_cdf(*case, reach=200_000)
    posterior = Posterior([catches], alpha=alpha, beta=beta, mean=mean, shape=shape)
    for probability in (0.001, 0.025, 0.5, 0.975, 0.999):
        index = np.searchsorted(expected, probability)
        assert posterior.quantile(probability)[0] == n[index]
        assert posterior.cdf(n[index])[0] == pytest.approx(expected[index], abs=1e-6)


@pytest.mark.parametrize("catches", [[4, 6], [49, 51], [1, 0], [100, 75, 240], [37, 11, 0]])
def test_the_heavy_tail_of_the_default_interval_is_all_counted(catches):
    # An independent route: given p, the missed fish are negative binomial.
    k, t = len(catches), sum(catches)
    escapes = sum(i * c for i, c in enumerate(catches))

    def mass(log_p, limit):
        p = np.exp(log_p)
        caught = -np.expm1(k * np.log1p(-p))
        weight = np.exp(t * np.log(k * p / caught) + escapes * np.log1p(-p) + log_p)
        return weight * (stats.nbinom.cdf(limit - t, t, caught) if np.isfinite(limit) else 1)

    def cdf(limit):
        parts = [
            integrate.quad(mass, -40, 0, (n,), points=range(-20, 0), epsabs=0, limit=500)[0]
            for n in (limit, np.inf)
        ]
        return parts[0] / parts[1]

    limits = default_interval([catches])
    for limit, probability in ((limits.lower[0], 0.025), (limits.upper[0], 0.975)):
        assert cdf(limit - 1) - 1e-7 < probability <= cdf(limit) + 1e-7


def test_the_default_interval_covers_a_simulated_truth():
    random = np.random.default_rng(3)
    p = 0.5
    catches = random.multinomial(60, [p, p * (1 - p), (1 - p) ** 2], size=1500)[:, :2]
    limits = default_interval(catches)
    assert 0.93 <= np.mean((limits.lower <= 60) & (limits.upper >= 60)) <= 0.99


def test_priors_that_bound_nothing_are_refused():
    with pytest.raises(ValueError, match="unbounded"):
        Posterior([[3, 1]], alpha=1, beta=1, mean=np.inf, shape=1)
