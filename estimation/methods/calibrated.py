"""The posterior of a population under a fitted calibration."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, expit, gammaln

from estimation.methods.catches import CatchTable, Floats, Rows, catch_table
from estimation.methods.distribution import (
    LogRising,
    PopulationDistribution,
    log_rising_exact,
    log_rising_far,
)
from estimation.methods.passes import Expected

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


def _log_average(logs: Floats) -> Floats:
    top = logs.max(axis=0)
    return top + np.log(np.tensordot(WEIGHTS, np.exp(logs - top), 1))


def log_catching(
    table: CatchTable,
    rows: Rows,
    a: Floats,
    b: Floats,
    later: Floats,
    missed: Floats,
    log_rising: LogRising = log_rising_exact,
) -> Floats:
    """The log chance of some surveys' catches, fish by fish, where efficiency is Beta(a, b).

    It is by node of `a` and `b`, survey, and number of fish missed.
    """
    hits = a + table.total[rows, None]
    failures = b + table.escapes[rows, None] + table.passes[rows, None] * missed
    logs = gammaln(hits) - log_rising(failures, hits)
    if (apart := (later[rows] != 0) & (table.passes[rows] > 1)).any():
        own = rows[apart]
        shapes = a[:, apart], b[:, apart]
        logs[:, apart] = _with_later(table, own, *shapes, later[own, None], missed[apart])
    return logs - betaln(a, b)


def _with_later(
    table: CatchTable, rows: Rows, a: Floats, b: Floats, later: Floats, missed: Floats
) -> Floats:
    """Later passes leave no beta integral, so this is Laplace's approximation to it."""
    first = table.counts[rows, :1]
    rest = table.total[rows, None] - first
    hits, misses = a + first, b + rest + missed
    escapes = table.escapes[rows, None] - rest + (table.passes[rows, None] - 1) * missed
    x = np.log((hits + rest) / (misses + escapes * np.exp(later)))
    for _ in range(5):
        p1, p = expit(x), expit(x + later)
        bend = (hits + misses) * p1 * (1 - p1) + (rest + escapes) * p * (1 - p)
        x += np.clip((hits + rest - (hits + misses) * p1 - (rest + escapes) * p) / bend, -1, 1)
    height = hits * x - (hits + misses) * np.logaddexp(0, x)
    height += rest * (x + later) - (rest + escapes) * np.logaddexp(0, x + later)
    return height - np.log(bend) / 2


class CalibratedPosterior(PopulationDistribution):
    """`Posterior`, with each prior averaged over the normal error of its linear predictor.

    The average is by quadrature, so the same data always give the same answer.

    >>> sure, unsure = (Expected.of(9.217, 4.093, 18.61, 0.62, 0, se, se) for se in (0, 0.5))
    >>> [CalibratedPosterior([[8]], expected).quantile(0.975) for expected in (sure, unsure)]
    [array([22.]), array([26.])]
    """

    def __init__(self, catches: ArrayLike, expected: Expected) -> None:
        self._table, self._expected = catch_table(catches), expected
        size = expected.alpha + expected.beta
        logit = np.log(expected.alpha / expected.beta) + NODES[:, None] * expected.efficiency_se
        logit = np.clip(logit, -12, 12)
        self._alpha, self._beta = size * expit(logit), size * expit(-logit)
        self._mean = expected.mean * np.exp(
            np.clip(NODES[:, None] * expected.abundance_se, -20, 20)
        )
        super().__init__(self._table.total)

    def _log_mass(
        self, missed: Floats, rows: Rows, log_rising: LogRising = log_rising_far
    ) -> Floats:
        table = self._table
        total, shape = table.total[rows, None], self._expected.shape[rows, None]
        a, b, mean = (nodes[:, rows, None] for nodes in (self._alpha, self._beta, self._mean))
        missed = np.broadcast_to(missed, (len(rows), np.shape(missed)[-1]))
        catching = log_catching(table, rows, a, b, self._expected.later, missed, log_rising)
        present = -shape * np.log1p(mean / shape) - (total + missed) * np.log1p(shape / mean)
        arrangements = log_rising(missed + 1, total + shape - 1)
        return arrangements + _log_average(catching) + _log_average(present)
