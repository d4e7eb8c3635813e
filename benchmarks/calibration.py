"""Times the fits on 100,000 simulated surveys, with plain statsmodels beside the two GLMs.

Also gives the coverage of the joint fit's intervals.

Run: python -m benchmarks.calibration
"""

import time
from collections.abc import Callable

import numpy as np
import statsmodels.api as sm

from estimation.methods.glm import fit_negative_binomial, fit_williams
from estimation.methods.joint import fit_joint
from tests.support.simulating import ABUNDANCE, EFFICIENCY, SIZE, K, simulate

SURVEYS = 100_000


def seconds(work: Callable[[], object], repeats: int = 3) -> str:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return f"{np.median(times):.2f} s"


def plain_williams(design: np.ndarray, caught: np.ndarray, n: np.ndarray) -> None:
    """statsmodels has no such fit, so this is its binomial GLM inside Williams's iteration."""
    phi = 0.0
    for _ in range(30):
        weight = 1 / (1 + phi * (n - 1))
        fit = sm.GLM(caught / n, design, sm.families.Binomial(), var_weights=n * weight).fit()
        if abs(fit.pearson_chi2 / fit.df_resid - 1) < 1e-6:
            return
        free = weight * (1 - fit.get_hat_matrix_diag())
        phi = (fit.pearson_chi2 - free.sum()) / (free @ (n - 1))


def coverage(surveys: int, repeats: int = 1_000) -> str:
    """Of the joint fit's 95% intervals, for its four coefficients, then α + β and k."""
    chance, covered = np.random.default_rng(surveys), []
    truth = [*EFFICIENCY, *ABUNDANCE, np.log(SIZE), np.log(K)]
    for _ in range(repeats):
        s = simulate(chance, surveys)
        fit = fit_joint(s.catches, s.area_m2, s.design, s.design)
        found = [*fit.efficiency, *fit.abundance, np.log(1 / fit.phi - 1), np.log(fit.k)]
        se = np.diag(fit.covariance)[[0, 1, 4, 5, 2, 6]] ** 0.5
        covered.append(np.abs(np.subtract(found, truth)) <= 1.96 * se)
    return ", ".join(f"{share:.1%}" for share in np.mean(covered, axis=0))


def main() -> None:
    chance = np.random.default_rng(1)
    s = simulate(chance, SURVEYS)
    design = np.column_stack([s.design, chance.normal(size=(SURVEYS, 3))])
    some, offset = s.population > 0, np.log(s.area_m2)
    first = design[some], s.catches[some, 0], s.population[some]
    plain = sm.NegativeBinomial(s.population, design, offset=offset)
    print(f"{SURVEYS:,} surveys, {design.shape[1]} coefficients in each model")
    print(f"Williams II: {seconds(lambda: fit_williams(*first))}", end="; ")
    print(f"statsmodels {seconds(lambda: plain_williams(*first))}")
    ours = seconds(lambda: fit_negative_binomial(design, s.population, offset))
    print(f"Negative binomial: {ours}; statsmodels {seconds(lambda: plain.fit(disp=0))}")
    for apart in (False, True):
        given = s.catches, s.area_m2, design, design
        took = seconds(lambda: fit_joint(*given, separate_first_pass=apart), 1)  # noqa: B023
        print(f"Joint{', pass 1 apart' * apart}: {took}")
    for surveys in (30, 150):
        print(f"Coverage with {surveys} surveys: {coverage(surveys)}")


if __name__ == "__main__":
    main()
