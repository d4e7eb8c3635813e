"""The tables and plots that show how a fit sits with its data, as JSON."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.stats import chi2

from estimation.calibrating.design import Data
from estimation.calibrating.fitting import Fit, abundance_glm, efficiency_glm, fit
from estimation.calibrating.spec import Spec
from estimation.calibrating.terms import NUMBERS, label_of, term_text, variables_in
from estimation.methods.catches import Floats
from fisheries_site.findings import Refused

PARTS = ("efficiency", "abundance")
BINS, MOST_POINTS = 8, 200


def data_ranges(data: Data) -> dict[str, list[float]]:
    variables = variables_in([*data.efficiency.terms, *data.abundance.terms])
    values = {v: [row[v] for row in data.rows] for v in variables if v in NUMBERS}
    return {variable: [min(own), max(own)] for variable, own in values.items()}


def deviance_table(
    spec: Spec, data: Data, part: str, on_step: Callable[[], None]
) -> dict[str, Any]:
    """Each term's drop in deviance, added in turn. A GLM keeps its full model's dispersion."""
    design, full = getattr(data, part), None
    glm: Any = efficiency_glm if part == "efficiency" else abundance_glm
    if not spec.is_joint:
        full = glm(data, design)
    steps = [design.first(count) for count in range(len(design.terms) + 1)]
    try:
        deviances = [
            glm(data, step, getattr(full, "phi" if part == "efficiency" else "k")).deviance
            if full
            else -2 * fit(spec, replace(data, **{part: step}), on_step).log_likelihood
            for step in (steps if full or design.terms else [])
        ]
    except Refused:
        return {"terms": [], "totals": []}
    terms = []
    for n, term in enumerate(design.terms):
        freedom, drop = design.owners.count(term), max(deviances[n] - deviances[n + 1], 0)
        terms.append(
            [term_text(term), freedom, drop, drop / freedom, float(chi2.sf(drop, freedom))]
        )
    if not full:
        return {"terms": terms, "totals": []}
    size = int(np.sum(data.population > 0)) if part == "efficiency" else len(data.rows)
    width, residual, total = len(design.columns), deviances[-1], deviances[0]
    lines = [("Regression", width - 1, total - residual), ("Residual", size - width, residual)]
    lines.append(("Total", size - 1, total))
    return {
        "terms": terms,
        "totals": [[name, df, value, value / df] for name, df, value in lines if df],
        "dispersion": getattr(full, "phi" if part == "efficiency" else "k"),
    }


def _plot(x_label: str, y_label: str, points: Any) -> dict[str, Any]:
    return {"x_label": x_label, "y_label": y_label, "points": np.round(points, 4).tolist()}


def plots(data: Data, fitted: Fit, part: str) -> dict[str, Any]:
    """Pearson residuals, and the seen and fitted means along each variable.

    What was seen rests on the Carle-Strub estimates, which run low where catches are small.
    """
    data = data[np.flatnonzero((data.population > 0) | (part == "abundance"))]
    expected, n = fitted.expected(data), data.population
    if part == "efficiency":
        title, seen, mean, size = "Efficiency (%)", data.first, n * expected.efficiency, n / 100
        variance = mean * (1 - expected.efficiency) * (1 + fitted.phi * (n - 1))
    else:
        title, seen, mean, size = "Fish per 100 m²", n, expected.mean, data.area_m2 / 100
        variance = mean + mean**2 / fitted.k
    residuals = np.column_stack([mean / size, (seen - mean) / np.sqrt(variance), 0 * mean])
    shown = np.unique(np.linspace(0, len(n) - 1, MOST_POINTS).astype(int))
    found: dict[str, Any] = {
        "residuals": _plot(f"Fitted: {title.lower()}", "Pearson residual", residuals[shown]),
        "along": [],
    }
    for variable in variables_in(getattr(data, part).terms):
        values = np.array([row[variable] for row in data.rows])
        levels, groups = _grouped(values)
        totals = [np.bincount(groups, column) for column in (seen, mean, size)]
        means = np.column_stack([totals[0] / totals[2], totals[1] / totals[2]])
        if variable in NUMBERS:
            across = np.bincount(groups, values) / np.bincount(groups)
            found["along"].append(
                _plot(label_of(variable), title, np.column_stack([across, means]))
            )
        else:
            names = [
                {True: "Yes", False: "No"}.get(v, str(v).capitalize()) for v in levels.tolist()
            ]
            bars = [
                [name, *pair] for name, pair in zip(names, means.round(1).tolist(), strict=True)
            ]
            found["along"].append({"title": f"{title}, by {label_of(variable)}", "bars": bars})
    return found


def _grouped(values: Any) -> tuple[Floats, Any]:
    if len(np.unique(values)) > BINS:
        values = np.searchsorted(np.quantile(values, np.linspace(0, 1, BINS + 1)[1:-1]), values)
    return np.unique(values, return_inverse=True)
