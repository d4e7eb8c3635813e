"""A distribution of population sizes, known up to a constant and with no upper end."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from estimation.methods.catches import Floats, Rows, per_survey
from estimation.methods.results import TAIL, Interval
from estimation.methods.search import first_true

LogRising = Callable[[Floats, Floats], Floats]  # ln Γ(x + steps)/Γ(x)

HEAD = 256  # numbers of missed fish that are summed one by one
PANELS = 48
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)
FARTHEST = 1e30
NEGLIGIBLE = 28.0  # this far below the peak, in logs, is under 10⁻¹² of it


def log_rising_exact(x: Floats, steps: Floats) -> Floats:
    return gammaln(x + steps) - gammaln(x)


def log_rising_far(x: Floats, steps: Floats) -> Floats:
    """The same by Stirling's series, where two huge log-gammas would cancel."""
    end = x + steps
    return (x - 0.5) * np.log1p(steps / x) + steps * (np.log(end) - 1) + (1 / end - 1 / x) / 12


class PopulationDistribution(ABC):
    """P(N) for each survey, where N is the `total` seen plus the number missed.

    The first 256 values of N are summed. The rest of the sum is integrated in log N, so a
    heavy tail is never cut off and the cost does not grow with the catch. Memory is about
    20 kB a survey: pass a few thousand at a time.
    """

    def __init__(self, total: Floats) -> None:
        size = len(total)
        self.total, self._rows = total, np.arange(size)
        head = self._log_mass(np.arange(float(HEAD)), self._rows, log_rising_exact)
        start, stop, tail_peak = self._locate_tail(head.max(axis=1))
        self._peak = np.maximum(head.max(axis=1), tail_peak)
        self._head = np.exp(head - self._peak[:, None]).cumsum(axis=1)
        self._start, self._step = start, (stop - start) / PANELS

        self._tail = np.zeros((size, PANELS + 1))
        self._has_tail = tail_peak > self._peak - NEGLIGIBLE
        rows = self._rows[self._has_tail]
        edges = start[rows, None] + self._step[rows, None] * np.arange(PANELS + 1)
        self._tail[rows, 1:] = self._integral(edges[:, :-1], edges[:, 1:], rows).cumsum(axis=1)
        self._seam = self._slope_correction(np.full(size, HEAD - 1.0), self._rows)
        self._sum = self._head[:, -1] + self._has_tail * (self._tail[:, -1] + self._seam)

    def cdf(self, population: ArrayLike) -> Floats:
        """P(N ≤ population), for each survey."""
        limit = np.floor(per_survey(population, len(self.total)))
        return self._cdf(limit - self.total, self._rows)

    def quantile(self, probability: float) -> Floats:
        """The smallest N whose cumulative probability reaches `probability`."""
        in_head = (self._head < probability * self._sum[:, None]).sum(axis=1).astype(float)
        missed = first_true(lambda m, rows: self._cdf(m, rows) >= probability, in_head)
        return self.total + missed

    def quantiles(self, levels: Floats) -> Floats:
        """Surveys × rising levels. It is exact in the head, and interpolates in the tail."""
        missed = np.empty((len(self.total), len(levels)))
        for row, (head, whole) in enumerate(zip(self._head, self._sum, strict=True)):
            missed[row] = np.searchsorted(head, levels * whole)
            if missed[row, -1] == HEAD:
                far = missed[row] == HEAD
                edges = self._start[row] + self._step[row] * np.arange(PANELS + 1)
                logs = np.interp(levels[far] * whole - head[-1], self._tail[row], edges)
                missed[row, far] = np.round(np.exp(logs))
        return self.total[:, None] + missed

    def interval(self) -> Interval:
        """Equal-tailed 95% limits."""
        return Interval(self.quantile(TAIL), self.quantile(1 - TAIL))

    @abstractmethod
    def _log_mass(
        self, missed: Floats, rows: Rows, log_rising: LogRising = log_rising_far
    ) -> Floats:
        """ln P(total + missed), up to a constant for each row."""

    def _locate_tail(self, head_peak: Floats) -> tuple[Floats, Floats, Floats]:
        """Zoom in on the stretch of log(missed) beyond the head that holds any mass."""
        start = np.full(len(self.total), np.log(HEAD - 0.5))
        stop = np.full(len(self.total), np.log(FARTHEST))
        fractions, peak, rows = np.linspace(0, 1, 40), np.empty(len(self.total)), self._rows
        for zoom in range(4):
            grid = start[rows, None] + (stop - start)[rows, None] * fractions
            height = self._log_mass(np.exp(grid), rows) + grid
            peak[rows], own = height.max(axis=1), np.arange(len(rows))
            matters = height > peak[rows, None] - NEGLIGIBLE
            first = np.maximum(matters.argmax(axis=1) - 1, 0)
            last = len(fractions) - np.maximum(matters[:, ::-1].argmax(axis=1), 1)
            start[rows], stop[rows] = grid[own, first], grid[own, last]
            if not zoom:  # one that is negligible where it starts, and only falls, needs no more
                rows = rows[(height.argmax(axis=1) > 0) | (peak > head_peak - NEGLIGIBLE)]
        return start, stop, peak

    def _integral(self, left: Floats, right: Floats, rows: Rows) -> Floats:
        half = (right - left) / 2
        nodes = (left + half)[..., None] + half[..., None] * NODES
        flat = nodes.reshape(len(rows), left.shape[1] * len(NODES))
        height = np.exp(self._log_mass(np.exp(flat), rows) + flat - self._peak[rows, None])
        return half * (height.reshape(nodes.shape) * WEIGHTS).sum(axis=-1)

    def _slope_correction(self, missed: Floats, rows: Rows) -> Floats:
        """Euler and Maclaurin's gap between a sum and its integral, at missed + ½."""
        pair = np.exp(self._log_mass(missed[:, None] + [0, 1], rows) - self._peak[rows, None])
        return (pair[:, 1] - pair[:, 0]) / 24

    def _cdf(self, missed: Floats, rows: Rows) -> Floats:
        mass = self._head[rows, np.clip(missed, 0, HEAD - 1).astype(int)] * (missed >= 0)
        far = (missed >= HEAD) & self._has_tail[rows]
        if far.any():
            mass[far] += self._tail_mass(np.minimum(missed[far], FARTHEST), rows[far])
        return np.clip(mass / self._sum[rows], 0, 1)

    def _tail_mass(self, missed: Floats, rows: Rows) -> Floats:
        start, step = self._start[rows], self._step[rows]
        position = np.clip((np.log(missed + 0.5) - start) / step, 0, PANELS)
        panel = position.astype(int)
        left, right = start + panel * step, start + position * step
        part = self._integral(left[:, None], right[:, None], rows)[:, 0]
        correction = self._seam[rows] - self._slope_correction(missed, rows)
        return self._tail[rows, panel] + part + correction
