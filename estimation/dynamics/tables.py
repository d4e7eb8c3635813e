"""A fit's figures, as tables with a row for each year, age or cohort."""

import numpy as np

from estimation.dynamics.fitted import Fitted
from estimation.dynamics.intervals import chance, interval, rounded
from estimation.dynamics.observations import Observations
from estimation.dynamics.options import PROCESSES, Options
from estimation.dynamics.stock import log_stock_effect
from estimation.dynamics.year_classes import aged_by_key, conventional_index
from estimation.tables import Row


def annual_survival(fitted: Fitted) -> np.ndarray:
    """By draw and year, of all the fish below the plus group."""
    numbers = fitted.draws["numbers"][..., :-1]
    return (numbers * fitted.draws["survival_at_age"][..., : fitted.oldest]).sum(-1) / numbers.sum(
        -1
    )


def _years(fitted: Fitted, observations: Observations) -> list[Row]:
    numbers, survival = fitted.draws["numbers"], annual_survival(fitted)
    stock = numbers[..., fitted.tallies.shape.full_age :].sum(-1)
    return [
        {
            "year": held.year,
            **interval("recruitment", numbers[:, y, 0]),
            **interval("survival", survival[:, y]),
            **interval("stock", stock[:, y]),
            **interval("abundance", fitted.available[:, y].sum(-1)),
            "observed_abundance": held.abundance,
            "observed_se": held.se,
            "fish": held.fish,
            "measured": held.measured,
            "read": held.read,
        }
        for y, held in enumerate(observations.holdings())
    ]


def _ages(fitted: Fitted) -> list[Row]:
    """Average is the geometric mean of the years, which one glut cannot drag far."""
    numbers = fitted.draws["numbers"]
    is_above = np.log(numbers) > np.log(numbers).mean(1, keepdims=True)
    rows = []
    for (y, age), _ in np.ndenumerate(numbers[0]):
        above = chance(is_above[:, y, age])
        rows.append(
            {
                "year": fitted.years[y],
                "age": age,
                "cohort": fitted.years[y] - age,
                **interval("number", numbers[:, y, age]),
                "chance_above_average": above,
                "strength": "above" if above > 0.975 else "below" if above < 0.025 else "average",
                **interval("length_mm", fitted.mean_mm[:, y, age]),
            }
        )
    return rows


def _cohorts(fitted: Fitted) -> list[Row]:
    aged = aged_by_key(fitted.by_band(fitted.readings), fitted.observed_lengths)
    index, earlier = conventional_index(aged), fitted.tallies.shape.earlier
    cohorts = np.arange(min([*index, 0]), len(fitted.years))
    recruits = np.exp(fitted.draws["log_recruits"][:, earlier + cohorts])
    relative = 100 * recruits / recruits[:, cohorts >= 0].mean(1, keepdims=True)
    return [
        {
            "cohort": fitted.years[0] + int(cohort),
            **interval("recruitment", recruits[:, column]),
            **interval("model_index", relative[:, column]),
            "conventional_index": index.get(int(cohort)),
        }
        for column, cohort in enumerate(cohorts)
    ]


def _stock_and_recruitment(fitted: Fitted) -> dict[str, list[Row]]:
    """With no fecundity to count eggs by, the stock is the fully sampled fish."""
    draws, shape = fitted.draws, fitted.tallies.shape
    stock = draws.get("eggs", draws["numbers"][..., shape.full_age :].sum(-1))[:, :-1]
    points = [
        {"cohort": year, **interval("stock", stock[:, y])}
        | interval("recruitment", draws["numbers"][:, y + 1, 0])
        for y, year in enumerate(fitted.years[1:])
    ]
    curve = []
    for size in max(row["stock_upper"] for row in points) * np.linspace(0.02, 1, 30):
        level = draws["recruit_level"]
        if shape.has_curve_of_stock:
            level = level + log_stock_effect(size / draws["usual_eggs"], draws["dependence"])
        curve.append({"stock": rounded(size), **interval("recruitment", np.exp(level))})
    return {"stock_recruitment": points, "stock_curve": curve}


def _efficiency(fitted: Fitted) -> list[Row]:
    present, available = fitted.draws["numbers"].mean(1), fitted.available.mean(1)
    return [
        {"age": age}
        | interval("efficiency", fitted.draws["efficiency"][:, age])
        | interval("present", present[:, age])
        | interval("sampled", available[:, age])
        for age in range(fitted.oldest + 1)
    ]


def _lengths(fitted: Fitted) -> list[Row]:
    rows, counts = [], fitted.observed_lengths
    for (y, band), count in np.ndenumerate(counts):
        by_age, measured = fitted.predicted_lengths[y, band], counts[y].sum()
        rows.append(
            {
                "year": fitted.years[y],
                "length_mm": float(fitted.band_mm[band]),
                "fish": round(float(count), 1),
                "observed_share": round(count / measured, 5) if measured else None,
                "predicted_share": round(by_age.sum(), 5),
                **{f"age_{age}": round(share, 5) for age, share in enumerate(by_age)},
            }
        )
    return rows


def _readings(fitted: Fitted) -> list[Row]:
    read = fitted.by_band(fitted.readings)
    estimated = fitted.by_band(fitted.ages * fitted.is_read[:, None])
    return [
        {
            "year": fitted.years[y],
            "length_mm": float(fitted.band_mm[band]),
            "age": int(age),
            "read": int(read[y, band, age]),
            "estimated": round(estimated[y, band, age], 2),
        }
        for y, band, age in np.argwhere(read + estimated >= 0.005)
    ]


def _reading_matrix(fitted: Fitted) -> list[Row]:
    fish = (fitted.kinds.number[:, None] * fitted.ages).T @ fitted.readings
    return [
        {"age": age, "reading": reading, "fish": round(fish[age, reading], 1)}
        | {"assumed": rounded(assumed)}
        | interval("probability", fitted.draws["matrix"][:, age, reading])
        for (age, reading), assumed in np.ndenumerate(fitted.tallies.arrays["matrix"])
    ]


def _covariates(fitted: Fitted, options: Options) -> list[Row]:
    """The factor on recruitment, the odds of survival or the growth rate, for a rise of one SD."""
    return [
        {"process": process, "covariate": name, "sd": rounded(fitted.tallies.covariate_sd[name])}
        | interval("factor", np.exp(slopes))
        | {"chance_positive": chance(slopes > 0)}
        for process in PROCESSES
        for name, slopes in zip(
            options.covariates_of(process), fitted.draws[f"{process}_slopes"].T, strict=True
        )
    ]


def tables_of(fitted: Fitted, observations: Observations, options: Options) -> dict[str, list[Row]]:
    return {
        "years": _years(fitted, observations),
        "ages": _ages(fitted),
        "cohorts": _cohorts(fitted),
        **_stock_and_recruitment(fitted),
        "efficiency": _efficiency(fitted),
        "lengths": _lengths(fitted),
        "readings": _readings(fitted),
        "reading_matrix": _reading_matrix(fitted),
        "covariates": _covariates(fitted, options),
    }
