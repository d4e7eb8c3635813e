"""Efficiency and abundance models fitted together, by the likelihood of every pass."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh
from scipy.optimize import minimize
from scipy.special import expit

from estimation.methods.catches import Floats, catch_table
from estimation.methods.glm import FitError, orthonormal
from estimation.methods.passes import Expected, Passes

# Our assumption: efficiency always varies a little, even where a small sample hides it.
LEAST_PHI, MOST_PHI = 0.005, 0.5
SHAPES, MOST_LATER = (0.02, 500), 5
LEAST_CLUSTERS = 20
STEP = 1e-4


@dataclass(frozen=True)
class JointFit:
    efficiency: Floats  # coefficients for the logit of pass 1's mean efficiency
    abundance: Floats  # and for the log of the density
    phi: float  # 1/(α + β + 1)
    k: float
    later: float  # added to the logit for later passes
    covariance: Floats  # of `efficiency`, log(α + β), `later`, `abundance` and log k, in turn
    log_likelihood: float

    @property
    def efficiency_covariance(self) -> Floats:
        return self.covariance[: len(self.efficiency), : len(self.efficiency)]

    @property
    def abundance_covariance(self) -> Floats:
        start = len(self.efficiency) + 2
        return self.covariance[start:-1, start:-1]

    @property
    def later_se(self) -> float:
        return float(np.diag(self.covariance)[len(self.efficiency) + 1] ** 0.5)


class _Likelihood:
    """The parameters reach each survey only through five linear predictors."""

    def __init__(self, catches: ArrayLike, bases: tuple[Floats, Floats], log_area: Floats) -> None:
        ones = np.ones((len(log_area), 1))
        self.passes, self.log_area = Passes(catches), log_area
        self.designs = [bases[0], ones, ones, bases[1], ones]
        self.cuts = np.cumsum([design.shape[1] for design in self.designs])[:-1]

    def predictors(self, theta: Floats) -> Floats:
        parts = zip(self.designs, np.split(theta, self.cuts), strict=True)
        return np.array([design @ part for design, part in parts])

    def at(self, predictors: Floats) -> tuple[float, Floats]:
        logit, log_size, later, log_density, log_k = np.clip(predictors, -25, 25)
        size, mean = np.exp(log_size), np.exp(log_density + self.log_area)
        expected = Expected.of(
            size * expit(logit), size * expit(-logit), mean, np.exp(log_k), later
        )
        integral = self.passes.integrate(expected)
        return float(integral.log_likelihood.sum()), integral.scores

    def by_survey(self, scores: Floats) -> Floats:
        return np.hstack([design * scores[:, [n]] for n, design in enumerate(self.designs)])

    def information(self, predictors: Floats, scores: Floats) -> Floats:
        blocks = []
        for nudge, design in zip(np.eye(5) * STEP, self.designs, strict=True):
            change = (scores - self.at(predictors + nudge[:, None])[1]) / STEP
            blocks.append(design.T @ self.by_survey(change))
        return (np.vstack(blocks) + np.vstack(blocks).T) / 2


def fit_joint(
    catches: ArrayLike,
    area_m2: ArrayLike,
    efficiency_design: ArrayLike,
    abundance_design: ArrayLike,
    *,
    separate_first_pass: bool = False,
    clusters: ArrayLike | None = None,
    on_step: Callable[[], None] = lambda: None,
) -> JointFit:
    """Maximum likelihood. Surveys that share a number in `clusters` need not be independent."""
    bases, backs = zip(*map(orthonormal, (efficiency_design, abundance_design)), strict=True)
    log_area, total = np.log(np.asarray(area_m2, dtype=float)), catch_table(catches).total
    model = _Likelihood(catches, (bases[0], bases[1]), log_area)
    log_density = np.log((total + total.mean()) / 2 + 0.1) - log_area
    starts = [0.2 * bases[0].mean(axis=0), [3], [0], log_density @ bases[1] / len(total), [0]]
    theta = np.concatenate(starts)
    low, high = np.full(len(theta), -np.inf), np.full(len(theta), np.inf)
    size_at, later_at = model.cuts[:2]
    low[size_at], high[size_at] = np.log(1 / MOST_PHI - 1), np.log(1 / LEAST_PHI - 1)
    low[later_at], high[later_at] = np.array([-1, 1]) * MOST_LATER * separate_first_pass
    low[-1], high[-1] = np.log(SHAPES)

    spread = model.by_survey(model.at(model.predictors(theta))[1]).var(axis=0)
    scale = 1 / np.sqrt(np.clip(spread, 0.02, 20))

    def objective(scaled: Floats) -> tuple[float, Floats]:
        on_step()
        value, scores = model.at(model.predictors(scaled * scale))
        return -value / len(total), -model.by_survey(scores).mean(axis=0) * scale

    bounds = np.column_stack([low, high]) / scale[:, None]
    options = {"maxiter": 300, "ftol": 1e-13, "gtol": 0.002 / np.sqrt(len(total)), "maxcor": 30}
    found = minimize(
        objective, theta / scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    theta = found.x * scale
    predictors = model.predictors(theta)
    value, scores = model.at(predictors)
    free = (theta > low + 1e-6) & (theta < high - 1e-6)
    information = model.information(predictors, scores)[np.ix_(free, free)]
    own = model.by_survey(scores)[:, free]
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
        raise FitError("no_convergence")
    gradient = own.sum(axis=0)
    # Twice what one more Newton step would add to the log-likelihood.
    is_short = gradient @ np.linalg.solve(information, gradient) > 0.05
    if is_short or (separate_first_pass and not free[later_at]):
        raise FitError("no_convergence")

    back = np.eye(len(theta))
    back[:size_at, :size_at], back[later_at + 1 : -1, later_at + 1 : -1] = backs
    covariance = back[:, free] @ _covariance(information, own, clusters) @ back[:, free].T
    efficiency, log_size, later, abundance, log_k = np.split(back @ theta, model.cuts)
    phi, k = float(1 / (np.exp(log_size[0]) + 1)), float(np.exp(log_k[0]))
    return JointFit(efficiency, abundance, phi, k, float(later[0]), covariance, value)


def _covariance(information: Floats, scores: Floats, clusters: ArrayLike | None) -> Floats:
    """In each direction, the larger of the model's variance and the clustered sandwich's."""
    labels = np.unique(np.asarray([] if clusters is None else clusters), return_inverse=True)[1]
    count = labels.max(initial=-1) + 1
    if count < LEAST_CLUSTERS:
        return np.linalg.inv(information).astype(float)
    sums = np.column_stack([np.bincount(labels, column) for column in scores.T])
    ratios, directions = eigh(sums.T @ sums * count / (count - 1), information)
    return (directions * np.maximum(ratios, 1)) @ directions.T
