"""How often each 95% interval holds a simulated truth. Prints every cell, then a summary."""

import itertools
import sys
from collections import defaultdict

import numpy as np
from simulation import removal_catches

from estimation.methods import depletion, mark_recapture, removal

RUNS = 5_000
POPULATIONS = (10, 20, 50, 100, 300, 1000)
CHANCES = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
TARGET = 0.93


def coverages(random: np.random.Generator, passes: int, n: int, p: float) -> dict[str, float]:
    def share(limits: object, repeats: np.ndarray) -> float:
        lower, upper = vars(limits)["lower"], vars(limits)["upper"]
        return float(repeats[(lower <= n) & (n <= upper)].sum() / RUNS)

    simulated = removal_catches(random, np.full(RUNS, n), p, passes)
    catches, repeats = np.unique(simulated, axis=0, return_counts=True)
    intervals = {
        "default": removal.default_interval(catches),
        "profile": removal.profile_interval(catches),
        "normal": removal.normal_interval(catches, removal.carle_strub(catches)),
        "leslie": depletion.leslie(catches, np.ones(catches.shape)),
        "delury": depletion.delury(catches, np.ones(catches.shape)),
        "delury_ricker": depletion.delury(catches, np.ones(catches.shape), ricker=True),
    }
    found = {name: share(limits, repeats) for name, limits in intervals.items()}

    # The same fishing, with each catch marked and put back.
    marks, samples = random.binomial(n, p, RUNS), []
    for _ in range(passes - 1):
        recaptured, unmarked = random.binomial(marks, p), random.binomial(n - marks, p)
        samples.append([marks, recaptured + unmarked, recaptured])
        marks = marks + unmarked
    series, repeats = np.unique(np.transpose(samples, (2, 1, 0)), axis=0, return_counts=True)
    for name in ("chapman", "bailey") if passes == 2 else ("schnabel", "schumacher_eschmeyer"):
        found[name] = share(getattr(mark_recapture, name)(*series.transpose(1, 0, 2)), repeats)
    return found


def main() -> int:
    random, cells = np.random.default_rng(1), defaultdict(list)
    for passes, n, p in itertools.product((2, 3, 4), POPULATIONS, CHANCES):
        found = coverages(random, passes, n, p)
        print(f"k={passes} N={n:<4} p={p}", *(f"{k} {v:.1%}" for k, v in found.items()), sep="  ")
        for name, value in found.items():
            cells[name].append(value)
    print(f"\n{'Interval':<22}Worst   Mean")
    for name, values in cells.items():
        print(f"{name:<22}{min(values):.1%}  {np.mean(values):.1%}")
    met = min(cells["default"]) >= TARGET
    print(f"The default's target of {TARGET:.0%} in every cell is {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
