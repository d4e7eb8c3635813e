"""The two GLMs of Wyatt and Lacey (1999), Appendices B and F. A design includes its constant."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, expit, polygamma, xlogy

from estimation.methods.catches import Floats

MAX_STEPS, TOLERANCE = 200, 1e-9
RUNAWAY = 25.0  # a linear predictor this far out is on its way to infinity
LEAST_K, MOST_K = 1e-3, 1e6


class FitError(ValueError):
    """`cause` is constant, collinear, separation or no_convergence. `column` is the design's."""

    def __init__(self, cause: str, column: int | None = None) -> None:
        super().__init__(cause if column is None else f"{cause}, in column {column}")
        self.cause, self.column = cause, column


@dataclass(frozen=True)
class Regression:
    coefficients: Floats
    covariance: Floats
    deviance: float

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


@dataclass(frozen=True)
class WilliamsFit(Regression):
    phi: float


@dataclass(frozen=True)
class NegativeBinomialFit(Regression):
    k: float


def orthonormal(design: ArrayLike) -> tuple[Floats, Floats]:
    """Uncorrelated columns of unit size, and the matrix that restores the coefficients."""
    matrix = np.asarray(design, dtype=float)
    if matrix.ndim != 2 or len(matrix) <= matrix.shape[1] or not np.isfinite(matrix).all():
        raise ValueError("design must be finite, with more rows than columns")
    triangle = np.linalg.qr(matrix, mode="r")
    # The share of each column that the earlier ones do not explain.
    own = np.abs(np.diag(triangle)) / np.maximum(np.linalg.norm(triangle, axis=0), 1e-300)
    for column in np.flatnonzero(own < 1e-7).tolist()[:1]:
        raise FitError("collinear" if np.ptp(matrix[:, column]) else "constant", column)
    back = np.linalg.inv(triangle) * np.sqrt(len(matrix))
    return matrix @ back, back


def _scoring(
    design: ArrayLike, start: Floats, working: Callable[[Floats, int], tuple[Floats, Floats]]
) -> tuple[Floats, Floats, Floats]:
    """Fisher scoring. `working` gives each row's score and weight, and may update a dispersion.

    Gives the coefficients, their covariance and the linear predictor.
    """
    basis, back = orthonormal(design)
    beta = basis.T @ start / len(basis)
    for number in range(MAX_STEPS):
        predictor = basis @ beta
        score, weight = working(predictor, number)
        information = (basis.T * weight) @ basis
        if np.abs(predictor - start).max() > RUNAWAY or np.linalg.cond(information) > 1e11:
            loosest = back @ np.linalg.eigh(information)[1][:, 0]
            spread = np.asarray(design, dtype=float).std(axis=0)
            raise FitError("separation", int(np.argmax(np.abs(loosest) * spread)))
        step = np.linalg.solve(information, basis.T @ score)
        if number > 2 and np.abs(step).max() < TOLERANCE:
            return back @ beta, back @ np.linalg.inv(information) @ back.T, predictor
        beta = beta + step / max(1, np.abs(step).max())
    raise FitError("no_convergence")


def fit_williams(
    design: ArrayLike,
    caught: ArrayLike,
    population: ArrayLike,
    *,
    offset: ArrayLike = 0.0,
    phi: float | None = None,
) -> WilliamsFit:
    """A logit GLM with weights 1/(1 + φ(n − 1)): method II of Williams (1982).

    Unless it is given, φ makes Pearson's χ² equal its degrees of freedom, or is 0 if the catches
    are under-dispersed.

    >>> fit = fit_williams([[1], [1], [1]], [5, 6, 7], [10, 10, 10])
    >>> float(expit(fit.coefficients[0]).round(6)), fit.phi
    (0.6, 0.0)
    """
    c, n = np.asarray(caught, dtype=float), np.asarray(population, dtype=float)
    if c.shape != n.shape or not np.all((c >= 0) & (c <= n) & (n >= 1)):
        raise ValueError("each catch must be from 0 to its population, which must be at least 1")
    shift, dispersion = np.asarray(offset, dtype=float), phi or 0.0
    freedom = len(n) - np.shape(design)[-1]

    def working(predictor: Floats, number: int) -> tuple[Floats, Floats]:
        nonlocal dispersion
        mean = expit(predictor + shift)
        residual, variance = c - n * mean, np.maximum(n * mean * (1 - mean), 1e-300)
        if phi is None and number:
            dispersion = _williams_phi(residual**2 / variance, n - 1, freedom, dispersion)
        weight = 1 / (1 + dispersion * (n - 1))
        return weight * residual, weight * variance

    start = np.log((c + 0.5) / (n - c + 0.5)) - shift
    coefficients, covariance, predictor = _scoring(design, start, working)
    fitted = n * expit(predictor + shift)
    parts = xlogy(c, c / fitted) + xlogy(n - c, (n - c) / (n - fitted))
    deviance = 2 * np.sum(parts / (1 + dispersion * (n - 1)))
    return WilliamsFit(coefficients, covariance, float(deviance), dispersion)


def _williams_phi(pearson: Floats, extra: Floats, freedom: int, phi: float) -> float:
    """Newton's method on 1/χ², which is nearly a straight line in φ."""
    for _ in range(50):
        weight = 1 / (1 + phi * extra)
        total, slope = pearson @ weight, (pearson * extra) @ weight**2
        if not slope:
            return 0.0
        earlier, phi = phi, float(np.clip(phi + (total / freedom - 1) * total / slope, 0, 1))
        if abs(phi - earlier) < 1e-11:
            break
    return phi


def fit_negative_binomial(
    design: ArrayLike, counts: ArrayLike, offset: ArrayLike, *, k: float | None = None
) -> NegativeBinomialFit:
    """A log-linear GLM with variance μ + μ²/k. Unless it is given, k is the likeliest.

    The covariance is from the expected information, with k held fixed.

    >>> fit = fit_negative_binomial([[1]] * 4, [0, 3, 9, 28], np.log([100] * 4))
    >>> float(np.exp(fit.coefficients[0]).round(6))
    0.1
    """
    y, shift = np.asarray(counts, dtype=float), np.asarray(offset, dtype=float)
    if not np.all((y >= 0) & np.isfinite(y + shift)):
        raise ValueError("counts must be finite and not negative, and offsets finite")
    values, repeats = np.unique(y, return_counts=True)
    shape = k or 1.0

    def working(predictor: Floats, number: int) -> tuple[Floats, Floats]:
        nonlocal shape
        mean = np.exp(predictor + shift)
        if k is None and number:
            shape = _likeliest_k(y, mean, values, repeats.astype(float), shape)
        share = shape / (shape + mean)
        return share * (y - mean), share * mean

    start = np.log((y + y.mean() + 0.1) / 2) - shift
    coefficients, covariance, predictor = _scoring(design, start, working)
    fitted = np.exp(predictor + shift)
    parts = xlogy(y, y / fitted) - (y + shape) * np.log1p((y - fitted) / (fitted + shape))
    return NegativeBinomialFit(coefficients, covariance, float(2 * parts.sum()), shape)


def _likeliest_k(y: Floats, mean: Floats, values: Floats, repeats: Floats, k: float) -> float:
    """Newton's method in log k. The gamma functions are taken once for each different count."""
    for _ in range(50):
        total = k + mean
        slope = repeats @ (digamma(values + k) - digamma(k))
        slope += np.sum((mean - y) / total - np.log1p(mean / k))
        bend = repeats @ (polygamma(1, values + k) - polygamma(1, k))
        bend += np.sum(1 / k - 2 / total + (y + k) / total**2)
        curvature = k * bend + slope
        step = np.clip(-slope / curvature, -1, 1) if curvature < 0 else np.sign(slope)
        earlier, k = k, float(np.clip(k * np.exp(step), LEAST_K, MOST_K))
        if abs(k / earlier - 1) < 1e-4:  # the next step would be its square
            break
    return k
