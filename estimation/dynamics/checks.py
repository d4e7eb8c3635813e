"""Each part of a fit against its data. Every threshold is our assumption.

With thousands of fish any misfit is significant, so one counts only if it is large as well.
"""

from typing import Any

import numpy as np
from scipy.special import bdtrc, chdtrc

from estimation.dynamics.fitted import Fitted
from estimation.phrases import listed
from estimation.tables import Row

GOOD, POOR, FAILED = "good", "poor", "failed"
MOST_R_HAT, LEAST_SAMPLE_SIZE, MOST_DIVERGING = 1.05, 100, 0.005


def _check(part: str, finding: str, *, poor: Any = False, failed: Any = False) -> Row:
    return {
        "part": part,
        "status": FAILED if failed else POOR if poor else GOOD,
        "finding": finding,
    }


def convergence(diagnostics: Row) -> Row:
    r_hat, size = diagnostics["r_hat"], diagnostics["effective_sample_size"]
    diverged, draws = diagnostics["divergences"], diagnostics["draws"]
    return _check(
        "Convergence",
        f"The worst R-hat is {r_hat:.3f} (it must be under {MOST_R_HAT}), the smallest effective "
        f"sample size is {size:,.0f} (at least {LEAST_SAMPLE_SIZE}), and {diverged:,} of {draws:,} "
        f"draws diverged (at most {MOST_DIVERGING:.1%}).",
        poor=diverged,
        failed=r_hat >= MOST_R_HAT or size < LEAST_SAMPLE_SIZE or diverged > MOST_DIVERGING * draws,
    )


def _abundance(fitted: Fitted) -> Row:
    arrays, extra = fitted.tallies.arrays, fitted.draws["abundance_sd"]
    misses = arrays["log_abundance"] - np.log(fitted.available.sum(-1))[:, arrays["estimated"]]
    scores = (misses / np.sqrt(arrays["abundance_variance"] + extra[:, None] ** 2)).mean(0)
    years = [fitted.years[y] for y in arrays["estimated"][abs(scores) > 1.96]]
    beyond = abs(misses.mean(0)) - 2 * np.sqrt(arrays["abundance_variance"])
    is_far = (beyond > np.log(3)) | (
        (beyond > np.log(2)) & (arrays["estimated"] == len(fitted.years) - 1)
    )
    years = sorted({*years, *(fitted.years[y] for y in arrays["estimated"][is_far])})
    finding = (
        f"Beyond their own errors, the estimates stray from the model by about "
        f"{np.expm1(np.median(extra)):.0%}."
    )
    return _check(
        "Abundance",
        finding + (f" It clearly misses {listed(years)}." if years else ""),
        poor=np.median(extra) > 0.3 or (years and bdtrc(len(years) - 1, len(scores), 0.05) < 0.05),
        failed=np.median(extra) > 0.7 or is_far.any(),
    )


def _lengths(fitted: Fitted) -> Row:
    """By the widest gap between the observed and predicted cumulative shares."""
    counts = fitted.observed_lengths.sum(1)
    years = np.flatnonzero(counts)
    observed = fitted.observed_lengths[years] / counts[years, None]
    gaps = abs(np.cumsum(observed - fitted.predicted_lengths[years].sum(-1), 1)).max(1)
    is_real = gaps > 1.63 / np.sqrt(counts[years])  # Kolmogorov's 1% point
    bad = [fitted.years[y] for y in years[is_real & (gaps > 0.05)]]
    finding = (
        "In a typical year, the share of fish under any length is within "
        f"{100 * np.median(gaps):.1f} percentage points of the model’s."
    )
    return _check(
        "Lengths",
        finding + (f" They fit badly in {listed(bad)}." if bad else ""),
        poor=bad,
        failed=(is_real & (gaps > 0.1)).mean() >= 0.25,
    )


def _growth(fitted: Fitted) -> Row:
    kinds = fitted.kinds
    weights = (kinds.number * ~kinds.is_range)[:, None] * fitted.ages
    misses = np.clip(fitted.middle_mm[:, None] / fitted.mean_mm.mean(0)[kinds.year] - 1, -0.5, 0.5)
    fish = np.maximum(weights.sum(0), 1e-9)
    bias = (weights * misses).sum(0) / fish
    is_real = (fish >= 10) & (abs(bias) > 3 * np.sqrt((weights * misses**2).sum(0)) / fish)
    bad = np.flatnonzero(is_real & (abs(bias) > 0.02))
    parts = [f"{abs(bias[a]):.0%} {'longer' if bias[a] > 0 else 'shorter'} at age {a}" for a in bad]
    return _check(
        "Growth",
        f"The fish are {listed(parts)} than the curve. Another curve may suit them better."
        if parts
        else "At no age is the mean length clearly more than 2% from the curve.",
        poor=parts,
        failed=(abs(bias[bad[bad < fitted.oldest]]) > 0.1).any(),  # the plus group is a mixture
    )


def _ages(fitted: Fitted) -> Row:
    """Shoaling takes up whatever survival and sampling do not explain, so look at its shape."""
    shoals, sd = fitted.draws["shoals"], fitted.draws["shoals_sd"]
    by_age, size = shoals.mean(1), float(np.median(sd))
    scores = (by_age * np.sqrt(shoals.shape[1]) / sd[:, None]).mean(0)
    full_age = fitted.tallies.shape.full_age
    parts = [
        f"too {'few' if score < 0 else 'many'} at age {age}"
        for age, score in enumerate(scores)
        if age >= full_age and abs(score) > 2.5
    ]
    finding = f"Catches at each age stray from their cohorts by about {np.expm1(size):.0%}."
    if parts:
        finding += (
            f" Year after year there are {listed(parts)}: survival may change with age, or the "
            "first fully sampled age may be too low."
        )
    return _check("Survival", finding, poor=parts or size > 0.5, failed=size > 1)


def _efficiency(fitted: Fitted) -> Row:
    over = np.flatnonzero((fitted.draws["excess"] > 1).mean(0) > 0.975)
    return _check(
        "Sampling efficiency",
        f"More are caught at age {listed(over)} than the older fish account for, so they must die "
        "faster. Their numbers are only those that could be caught, and so a minimum."
        if len(over)
        else "No young age is caught in greater numbers than the older fish can account for.",
        poor=len(over),
    )


def _recruitment(fitted: Fitted) -> Row:
    departure = fitted.draws["departure"]
    departure = departure - departure.mean(1, keepdims=True)
    run = np.median((departure[:, 1:] * departure[:, :-1]).sum(1) / (departure**2).sum(1))
    has_runs = run > 2 / np.sqrt(len(fitted.years))
    finding = f"The correlation of each year’s with the year before’s is {run:.2f}."
    finding += " Good and bad years come in runs, so projections are too narrow." * int(has_runs)
    return _check("Recruitment", finding, poor=has_runs)


def _readings(fitted: Fitted) -> Row:
    seen = fitted.by_year(fitted.readings)
    expected = fitted.by_year(fitted.expected_readings * fitted.is_read[:, None])
    moved = abs(seen - expected).sum(1) / 2
    chi_square = ((seen - expected) ** 2 / np.maximum(expected, 1)).sum(1)
    is_bad = (chdtrc(fitted.oldest, chi_square) < 0.01) & (moved > 0.1 * seen.sum(1))
    bad = [fitted.years[y] for y in np.flatnonzero(is_bad)]
    wrong = 1 - fitted.by_year(fitted.readings * fitted.ages).sum() / seen.sum()
    finding = f"About {wrong:.0%} of the scales seem to have been misread."
    return _check(
        "Scale readings",
        finding + (f" The readings do not suit the lengths in {listed(bad)}." if bad else ""),
        poor=bad or wrong > 0.3,
        failed=seen[is_bad].sum() > seen.sum() / 2 or wrong > 0.5,
    )


def _strays(fitted: Fitted) -> Row:
    share = np.median(fitted.draws["stray"])
    finding = f"About {share:.1%} of the lengths suit no age, and count for nothing."
    return _check("Stray lengths", finding, poor=share > 0.02, failed=share > 0.1)


def checks_of(fitted: Fitted, diagnostics: Row) -> list[Row]:
    parts = (_recruitment, _ages, _growth, _lengths, _strays, _efficiency, _abundance, _readings)
    return [convergence(diagnostics), *(check(fitted) for check in parts)]
