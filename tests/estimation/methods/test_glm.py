import json

import numpy as np
import pytest
import statsmodels.api as sm

from estimation.methods.glm import FitError, fit_negative_binomial, fit_williams
from tests.support.data import real_file, real_rows


def reference(name):
    rows = real_rows(f"reference/{name}.csv")
    columns = {column: np.array([float(row[column]) for row in rows]) for column in rows[0]}
    return columns, json.loads(real_file(f"reference/{name}.json").read_text())


def with_constant(*columns):
    return np.column_stack([np.ones(len(columns[0])), *columns])


def test_williams_matches_dispmod_and_its_deviance_statsmodels():
    d, r = reference("glm_williams")
    design = with_constant(d["width"], d["depth"], d["conductivity"])
    fit = fit_williams(design, d["c"], d["n"])
    assert [*fit.coefficients, *fit.se, fit.phi] == pytest.approx(
        [*r["coefficients"], *r["se"], r["phi"]], rel=1e-6
    )
    weights = d["n"] / (1 + r["phi"] * (d["n"] - 1))
    other = sm.GLM(d["c"] / d["n"], design, sm.families.Binomial(), var_weights=weights).fit()
    assert fit.deviance == pytest.approx(other.deviance, rel=1e-6)


def test_the_negative_binomial_matches_mass_and_its_deviance_statsmodels():
    d, r = reference("glm_negbin")
    terms = (
        d["access"],
        d["distance"],
        d["gradient"],
        d["gradient"] ** 2,
        d["access"] * d["distance"],
    )
    design, offset = with_constant(*terms), np.log(d["area"])
    fit = fit_negative_binomial(design, d["count"], offset)
    assert [*fit.coefficients, *fit.se, fit.k] == pytest.approx(
        [*r["coefficients"], *r["se"], r["theta"]], rel=1e-6
    )
    family = sm.families.NegativeBinomial(alpha=1 / r["theta"])
    assert fit.deviance == pytest.approx(sm.GLM(d["count"], design, family, offset).fit().deviance)


def test_counts_that_vary_less_than_poisson_still_fit():
    fit = fit_negative_binomial(np.ones((6, 1)), [9, 10, 11, 10, 9, 11], np.zeros(6))
    assert (np.exp(fit.coefficients[0]), fit.k > 1e5) == (pytest.approx(10), True)


X, FLAG = np.arange(8.0), np.arange(8) > 3


@pytest.mark.parametrize(
    ("columns", "caught", "cause", "column"),
    [
        ((X, 0 * X + 3), [5, 6, 4, 7, 5, 6, 4, 7], "constant", 2),
        ((X, 2 * X + 1), [5, 6, 4, 7, 5, 6, 4, 7], "collinear", 2),
        ((X % 3, FLAG), [5, 6, 4, 7, 0, 0, 0, 0], "separation", 2),
    ],
)
def test_a_design_that_cannot_be_fitted_names_its_column(columns, caught, cause, column):
    design = with_constant(*columns)
    for fit, last in ((fit_williams, [10] * 8), (fit_negative_binomial, [0] * 8)):
        with pytest.raises(FitError) as error:
            fit(design, caught, last)
        assert (error.value.cause, error.value.column) == (cause, column)
