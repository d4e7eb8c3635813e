"""One survey's log-likelihood of N, with each capture probability at its best for that N."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import atanh, floor, inf, lgamma, log, log1p
from typing import NamedTuple

from scipy.optimize import brentq
from scipy.special import digamma, xlog1py, xlogy

from estimation.methods.results import Z

DROP = Z * Z / 2
# Past this many missed fish, the peak is symmetric to well within one fish.
SYMMETRIC = 10_000


class Run(NamedTuple):
    """Successive passes that share a capture probability."""

    passes: int
    caught: int
    removed: int  # fish already gone at each pass, summed: the run met kN − removed fish

    @property
    def centre(self) -> float:
        return (self.removed + self.caught / 2) / self.passes


class Profile:
    """l(N) = ln N!/(N−T)! + Σ_runs (t ln p + (kN − removed − t) ln q), p = t/(kN − removed)."""

    def __init__(self, counts: Sequence[int], *, first_pass_differs: bool = False) -> None:
        self.total, self.runs = sum(counts), []
        spans = [range(1), range(1, len(counts))] if first_pass_differs else [range(len(counts))]
        for span in spans:
            if caught := sum(counts[i] for i in span):
                self.runs.append(Run(len(span), caught, sum(sum(counts[:i]) for i in span)))

    def height(self, n: float) -> float:
        t = self.total
        if n == inf:
            return sum(run.caught * (log(run.caught / run.passes) - 1) for run in self.runs)
        if (x := n - t + 1) < 1000:
            height = lgamma(n + 1) - lgamma(x)
        else:  # Stirling's series, where two huge log-gammas would cancel
            height = (x - 0.5) * log1p(t / x) + t * (log(n + 1) - 1) + (1 / (n + 1) - 1 / x) / 12
        for run in self.runs:
            met = run.passes * n - run.removed
            p = run.caught / met
            height += xlogy(run.caught, p) + xlog1py(met - run.caught, -p)
        return float(height)

    def slope(self, n: float) -> float:
        """ψ(N+1) − ψ(N−T+1) + Σ k ln q.

        Each log is written as 2·atanh, and their first-order terms are subtracted by hand.
        With weak depletion those terms agree to more digits than floating point holds.
        """
        t, centre = self.total, (self.total - 1) / 2
        slope = 2 * _atanh_beyond_linear(t / (2 * (n - centre)))
        slope += _digamma_beyond_log(n + 0.5) - _digamma_beyond_log(n - t + 0.5)
        for run in self.runs:
            middle = n - run.centre
            slope += run.caught * (centre - run.centre) / (middle * (n - centre))
            slope -= 2 * run.passes * _atanh_beyond_linear(run.caught / (2 * run.passes * middle))
        return slope

    @cached_property
    def peak(self) -> float:
        """The real N ≥ T with the highest likelihood, or infinity if it rises for ever."""
        # The sign of the slope as N grows, in whole numbers.
        scale, t = max((run.passes for run in self.runs), default=1), self.total
        falls = sum(
            run.caught * (2 * run.removed + run.caught - run.passes * (t - 1)) * scale // run.passes
            for run in self.runs
        )
        start = t + 1e-6  # at T itself, q can be 0
        if not t or self.slope(start) <= 0:
            return float(t)
        return _crossing(self.slope, start) if falls > 0 else inf

    @property
    def whole_peak(self) -> float:
        if self.peak - self.total > SYMMETRIC:
            return self.peak if self.peak == inf else float(round(self.peak))
        return float(max(floor(self.peak), floor(self.peak) + 1, key=self.height))

    def limits(self) -> tuple[float, float]:
        """Where the likelihood is 1.92 below its best."""
        level, t = self.height(self.peak) - DROP, float(self.total)
        lower = (
            t
            if self.height(t) >= level
            else _crossing(lambda n: level - self.height(n), t, self.peak)
        )
        if self.height(inf) >= level:
            return lower, inf
        return lower, _crossing(lambda n: self.height(n) - level, self.peak)


def _crossing(function: Callable[[float], float], start: float, end: float = inf) -> float:
    """The root of a function that is positive at `start`, and is known to turn negative."""
    step = 1.0
    while function(stop := min(start + step, end)) > 0:
        start, step = stop, 8 * step
        if step > 1e60:
            return inf
    return float(brentq(function, start, stop, xtol=1e-9, maxiter=500))


def _atanh_beyond_linear(x: float) -> float:
    if x > 0.01:
        return atanh(x) - x
    return x**3 * (1 / 3 + x * x * (1 / 5 + x * x * (1 / 7 + x * x / 9)))


def _digamma_beyond_log(x: float) -> float:
    """ψ(x + ½) − ln x."""
    if x < 100:
        return float(digamma(x + 0.5)) - log(x)
    return (1 / 24 - (7 / 960 - 31 / (8064 * x * x)) / (x * x)) / (x * x)
