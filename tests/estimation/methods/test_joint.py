"""The joint fit, its posterior and its local updates, against brute force and simulated truths."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, logit

from estimation.methods.calibrated import CalibratedPosterior
from estimation.methods.joint import fit_joint
from estimation.methods.local import evidence_from, shared_variance, updated_beta
from estimation.methods.passes import Expected, Passes
from tests.support.data import real_rows
from tests.support.simulating import ABUNDANCE, EFFICIENCY, SIZE, K, simulate

P, N = (np.arange(1000) + 0.5) / 1000, np.arange(900)[:, None]
SCORES = np.linspace(-5, 5, 41)


def brute_force(catches, alpha, beta, mean, shape, later, efficiency_se=0, abundance_se=0):
    """P(N and the catches), summed on grids."""
    weights, size = stats.norm.pdf(SCORES) / stats.norm.pdf(SCORES).sum(), alpha + beta
    centres = expit(logit(alpha / size) + efficiency_se * SCORES)
    chance = stats.beta.pdf(P[:, None], size * centres, size * (1 - centres)) @ weights / len(P)
    present = stats.nbinom.pmf(N, shape, shape / (shape + mean * np.exp(abundance_se * SCORES)))
    left = N
    for number, caught in enumerate(catches):
        chance = chance * stats.binom.pmf(caught, left, expit(logit(P) + later * bool(number)))
        left = np.maximum(left - caught, 0)
    return chance.sum(axis=1) * (present @ weights)


CASES = [([8], 0), ([0, 0, 0], 0), ([38, 26, 12], 0), ([5, 7, 8], -0.5), ([60, 9], 0.7)]


@pytest.mark.parametrize(("catches", "later"), CASES)
def test_the_likelihood_and_the_posterior(catches, later):
    fixed = (9.217, 4.093, 18.61, 0.62, later)
    ours = Passes([catches]).integrate(Expected.of(*fixed)).log_likelihood
    assert np.exp(ours) == pytest.approx(brute_force(catches, *fixed).sum(), rel=1e-5)

    mass = brute_force(catches, *fixed, 0.3, 0.4)
    posterior = CalibratedPosterior([catches], Expected.of(*fixed, 0.3, 0.4))
    for fish in sum(catches) + np.array([0, 3, 10, 30]):
        assert posterior.cdf(fish) == pytest.approx(mass[: fish + 1].sum() / mass.sum(), abs=1e-3)


def test_the_pennsylvania_trial():
    rows = real_rows("trout/pennsylvania_three_pass.csv")
    names = ("length_m", "width_m", "pass_1", "pass_2", "pass_3")
    length_m, width_m, *passes = np.array([[float(row[n]) for n in names] for row in rows]).T
    design = np.column_stack([np.ones(len(rows)), np.log(width_m) - 1.4])
    fit = fit_joint(np.transpose(passes), length_m * width_m, design, design)
    assert [*fit.efficiency, *fit.abundance] == pytest.approx(
        [0.955, -0.283, -2.572, -0.8], abs=1e-3
    )
    assert (1 / fit.phi - 1, fit.k) == (
        pytest.approx(30.7, abs=0.1),
        pytest.approx(2.23, abs=0.005),
    )


@pytest.mark.parametrize("later", [0, -0.4])
def test_intervals_cover_a_simulated_truth(later):
    chance, covered = np.random.default_rng(1), []
    truth = [*EFFICIENCY, np.log(SIZE), later, *ABUNDANCE, np.log(K)]
    for _ in range(300):
        s = simulate(chance, 150, later)
        fit = fit_joint(s.catches, s.area_m2, s.design, s.design, separate_first_pass=bool(later))
        found = [*fit.efficiency, np.log(1 / fit.phi - 1), fit.later, *fit.abundance, np.log(fit.k)]
        covered.append(np.abs(np.subtract(found, truth)) <= 1.96 * np.diag(fit.covariance) ** 0.5)
    assert np.mean(covered, axis=0).min() >= 0.9


def test_repeated_surveys_do_not_pass_for_more_evidence():
    s = simulate(np.random.default_rng(2), 100)
    rows = np.tile(np.arange(100), 4)
    once = fit_joint(s.catches, s.area_m2, s.design, s.design)
    given = s.catches[rows], s.area_m2[rows], s.design[rows], s.design[rows]
    ratios = np.diag(
        fit_joint(*given, clusters=rows).abundance_covariance / once.abundance_covariance
    )
    assert ratios == pytest.approx([1, 1], abs=0.3)


def expected_of(s, fit):
    mean, size = expit(s.design @ fit.efficiency), 1 / fit.phi - 1
    errors = (
        np.einsum("ij,jk,ik->i", s.design, covariance, s.design) ** 0.5
        for covariance in (fit.efficiency_covariance, fit.abundance_covariance)
    )
    fish = s.area_m2 * np.exp(s.design @ fit.abundance)
    return Expected.of(size * mean, size * (1 - mean), fish, fit.k, 0, *errors)


def test_classes_are_right_as_often_as_is_claimed():
    chance, claimed, right = np.random.default_rng(3), [], []
    for _ in range(10):
        known, new = simulate(chance, 60), simulate(chance, 300)
        fit = fit_joint(known.catches, known.area_m2, known.design, known.design)
        posterior = CalibratedPosterior(new.catches[:, :1], expected_of(new, fit))
        ceilings = np.floor(np.outer([0, 2, 5, 12, 21], new.area_m2 / 100))
        claimed.append(np.diff([posterior.cdf(c) for c in ceilings], axis=0, prepend=0, append=1))
        right.append(np.arange(6)[:, None] == (new.population > ceilings).sum(axis=0))
    claimed, right = np.hstack(claimed), np.hstack(right)
    for low, high in [(0, 0.1), (0.1, 0.3), (0.3, 0.5), (0.5, 0.7), (0.7, 0.9), (0.9, 1)]:
        assert low <= right[(claimed >= low) & (claimed <= high)].mean() <= high


def with_effects(chance, sites, years):
    """Half of the variance is the site's, and a fifth the occasion's. Five sites share a river."""
    site, year = np.divmod(np.arange(sites * years), years)
    occasion = site // 5 * years + year
    score = chance.normal(0, 0.5**0.5, sites)[site] + chance.normal(0, 0.3**0.5, len(site))
    score += chance.normal(0, 0.2**0.5, occasion.max() + 1)[occasion]

    def own(mean):
        return stats.beta.ppf(stats.norm.cdf(score), SIZE * mean, SIZE * (1 - mean))

    s = simulate(chance, len(site), efficiency=own)
    return s, site, occasion, own(expit(s.design @ EFFICIENCY))


def test_variation_is_split_between_sites_and_occasions():
    s, site, occasion, _ = with_effects(np.random.default_rng(4), 500, 8)
    evidence = evidence_from(
        s.catches, expected_of(s, fit_joint(s.catches, s.area_m2, s.design, s.design))
    )
    for groups, truth in ((site, 0.5), (occasion, 0.2)):
        share = shared_variance(evidence, groups)
        assert share.lower <= truth <= share.upper < share.lower + 0.25
    assert shared_variance(evidence, np.arange(len(site))) is None


def test_a_sites_own_depletions_sharpen_its_efficiency_honestly():
    s, _, _, truth = with_effects(np.random.default_rng(5), 500, 6)
    mean = expit(s.design @ EFFICIENCY)
    prior = Expected.of(SIZE * mean, SIZE * (1 - mean), s.area_m2 * np.exp(s.design @ ABUNDANCE), K)
    evidence, correlation = evidence_from(s.catches, prior), 0.5 + 0.5 * np.eye(6)
    alpha, beta = np.transpose(
        [
            updated_beta(
                prior.alpha[n],
                prior.beta[n],
                type(evidence)(*(e[n + 1 : n + 6] for e in evidence)),
                correlation,
            )
            for n in range(0, len(mean), 6)
        ]
    )
    truth, before = truth[::6], mean[::6]
    assert np.std(truth - alpha / (alpha + beta)) < 0.93 * np.std(truth - before)
    assert np.mean(np.abs(stats.beta.cdf(truth, alpha, beta) - 0.5) < 0.475) == pytest.approx(
        0.95, abs=0.025
    )
