"""Times the removal methods on simulated surveys, beside a tight Python loop."""

import math
import sys
import time
from collections.abc import Callable

import numpy as np
from simulation import removal_catches

from estimation.methods import removal

SURVEYS = 1_000_000


def looped(surveys: list[list[int]]) -> list[tuple[int, float, float]]:
    """The baseline: count up from the catch, with three passes unrolled."""
    results = []
    for c1, c2, c3 in surveys:
        t, x = c1 + c2 + c3, 2 * c1 + c2
        n, met = t, 3 * t - x
        while (n + 1) * (met - t + 1) * (met - t + 2) * (met - t + 3) > (n - t + 1) * (met + 2) * (
            met + 3
        ) * (met + 4):
            n += 1
            met += 3
        p = t / met if t else math.nan
        missed = (1 - p) ** 3
        spread = (1 - missed) ** 2 - 9 * p * p * (1 - p) ** 2
        results.append((n, math.sqrt(n * (1 - missed) * missed / spread), p))
    return results


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> int:
    random = np.random.default_rng(1)
    populations = np.exp(random.uniform(math.log(10), math.log(1000), SURVEYS)).astype(int)
    catches = removal_catches(random, populations, random.uniform(0.3, 0.8, SURVEYS), 3)
    rows = catches.tolist()
    if removal.carle_strub(catches).estimate.tolist() != [n for n, _, _ in looped(rows)]:
        sys.exit("The baseline and the batch disagree.")
    with_slow_row = np.vstack([catches, [0, 0, 1_000_000]])

    loop = seconds(lambda: looped(rows))
    batch = seconds(lambda: removal.carle_strub(catches))
    slowed = seconds(lambda: removal.carle_strub(with_slow_row))
    moran = [seconds(lambda row=row: removal.moran([row])) for row in [*rows[:500], [40000, 39990]]]
    print(f"Python loop              {1e6 * loop / SURVEYS:6.2f} µs a survey")
    print(f"Carle-Strub              {1e6 * batch / SURVEYS:6.2f} µs, {loop / batch:.1f}× as fast")
    print(f"  with 0,0,1000000 added {1e6 * slowed / SURVEYS:6.2f} µs")
    print(
        f"Moran, one survey        {1e3 * np.median(moran):6.2f} ms; slowest {1e3 * max(moran):.2f}"
    )
    met = loop >= 5 * max(batch, slowed) and max(moran) < 0.002
    print(f"The targets (5 times as fast, and 2 ms) are {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
