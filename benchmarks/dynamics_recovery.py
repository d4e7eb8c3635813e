"""Whether the Population Dynamics Model recovers ten simulated populations.

Beside it are the conventional year class index, and the model with perfect reading assumed.

Run: python -m benchmarks.dynamics_recovery [part of a population's name]
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from estimation.dynamics.options import Options
from estimation.dynamics.process import fit
from estimation.tables import table_of
from tests.support.populations import FIRST_YEAR, Population

STOCK = {"maturity": [0, 0, 1], "fecundity_a": 1e-3, "fecundity_b": 3}
WARMTH = {f"{process}_covariates": ["warmth"] for process in ("recruitment", "survival", "growth")}
POPULATIONS = {
    "steady": (Population(1), {}),
    "rising survival": (Population(2, survival=(0.4, 0.65)), {}),
    "falling recruitment": (Population(3, recruitment_change=0.25), {}),
    "Gompertz": (Population(4, curve="gompertz", growth_rate=0.5), {"curve": "gompertz"}),
    "logistic": (Population(5, curve="logistic", growth_rate=0.8), {"curve": "logistic"}),
    "short, with gaps": (Population(6, years=9, gaps=(2, 5, 6), fish_a_year=300), {}),
    "shoals and strays": (Population(7, shoaling_sd=0.3, stray=0.01, gaps=(7,)), {}),
    "two modes, by cohort": (
        Population(8, late_share=0.35, survival_sd=0, cohort_survival_sd=0.2),
        {"modes": 2, "survival": "cohort"},
    ),
    "Beverton-Holt": (
        Population(9, survival=(0.65, 0.4), half_stock=8_000, recruitment_sd=0.4),
        {"recruitment": "beverton_holt", **STOCK},
    ),
    "covariates": (
        Population(10, warmth_on_recruitment=0.5, warmth_on_survival=0.3, warmth_on_growth=0.1),
        WARMTH,
    ),
}


def scores(result: dict[str, Any], truth: dict[str, Any]) -> dict[str, Any]:
    """The error is the RMSE of log recruitment. The index has no scale, so is given the best."""
    years, found = table_of(result["tables"], "years"), {}
    for name in ("recruitment", "survival"):
        pairs = zip(years, truth[name], strict=True)
        found[name] = [row[f"{name}_lower"] <= true <= row[f"{name}_upper"] for row, true in pairs]
    errors = np.log([row["recruitment"] for row in years]) - np.log(truth["recruitment"])
    index = [
        np.log(max(row["conventional_index"], 5) / truth["recruitment"][row["cohort"] - FIRST_YEAR])
        for row in table_of(result["tables"], "cohorts")
        if row["cohort"] >= FIRST_YEAR and row["conventional_index"] is not None
    ]
    return found | {"error": np.sqrt(np.mean(errors**2)), "index": np.std(index)}


def main(wanted: str, cache: Path) -> None:
    print("population: covered recruitments, survivals; error of model, perfect, index; R-hat")
    every = []
    for name, (population, chosen) in POPULATIONS.items():
        if wanted not in name:
            continue
        observations, start = population.observe(), time.perf_counter()
        covariates = {"warmth": population.truth["warmth"]} if chosen is WARMTH else {}
        options = Options(**chosen, covariates=covariates)
        result = fit(observations, options, lambda *_: None, cache)
        seconds, own = time.perf_counter() - start, scores(result, population.truth)
        trusting = fit(observations, replace(options, reading="perfect"), lambda *_: None, cache)
        every.append(own | {"perfect": scores(trusting, population.truth)["error"]})
        summary, checks = result["summary"], table_of(result["tables"], "checks")
        print(
            f"{name}: {sum(own['recruitment'])}, {sum(own['survival'])} of {population.years}; "
            f"{own['error']:.3f}, {every[-1]['perfect']:.3f}, {own['index']:.3f}; "
            f"{summary['diagnostics']['r_hat']:.3f}; {seconds:.0f} s. {summary['headline']}",
            *(
                f"  {c['part']} {c['status']}: {c['finding']}"
                for c in checks
                if c["status"] != "good"
            ),
            *(f"  {row}" for row in table_of(result["tables"], "covariates")),
            sep="\n",
            flush=True,
        )
    for name in ("recruitment", "survival"):
        print(f"{name} covered: {np.concatenate([one[name] for one in every]).mean():.1%}")
    for name in ("error", "perfect", "index"):
        print(f"mean {name}: {np.mean([one[name] for one in every]):.3f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main("".join(sys.argv[1:]), Path(folder))
