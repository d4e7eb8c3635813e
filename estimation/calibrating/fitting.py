"""Fitting either way, with a plain reason wherever it cannot be done."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from estimation.calibrating.design import Data, Design
from estimation.calibrating.selecting import Row, count_surveys
from estimation.calibrating.spec import Spec
from estimation.calibrating.terms import term_text
from estimation.methods.catches import Floats
from estimation.methods.glm import (
    FitError,
    NegativeBinomialFit,
    WilliamsFit,
    fit_negative_binomial,
    fit_williams,
)
from estimation.methods.joint import LEAST_CLUSTERS, LEAST_PHI, MOST_PHI, SHAPES, fit_joint
from estimation.methods.passes import Expected
from fisheries_site.findings import Finding, Refused

# Our assumptions.
LEAST_SURVEYS, MORE_FOR_EACH_COEFFICIENT = 10, 2
WILDEST_SE = 3  # of a linear predictor, at a survey that was fitted
MAX_COLUMNS = 30
ADVICE = {
    "constant": "{term} has one value in all these surveys. Take it out, or choose more surveys.",
    "collinear": "{term} is collinear: the terms before it give its value. Take one of them out.",
    "separation": (
        "{term} gives separation: at some of its values {extreme}, so its effect has no limit. "
        "Take it out, or add surveys."
    ),
    "no_convergence": "The fit did not converge. Try fewer terms, their logs, or more surveys.",
}
EXTREMES = {"efficiency": "pass 1 caught all the fish or none", "abundance": "no fish were caught"}


@dataclass(frozen=True)
class Part:
    coefficients: Floats
    covariance: Floats

    def predict(self, design: Design) -> tuple[Floats, Floats]:
        """The linear predictor and its standard error."""
        variance = np.einsum("ij,ij->i", design.matrix @ self.covariance, design.matrix)
        return design.matrix @ self.coefficients, np.sqrt(np.maximum(variance, 0))

    def as_model(self, design: Design, basis: str) -> dict[str, Any]:
        intercept, *slopes = self.coefficients.tolist()
        terms = zip(slopes, design.columns[1:], strict=True)
        return {
            "basis": basis,
            "intercept": intercept,
            "terms": [{"coefficient": slope, "variables": list(column)} for slope, column in terms],
            "levels": design.levels,
            "covariance": self.covariance.tolist(),
        }


@dataclass(frozen=True)
class Fit:
    efficiency: Part
    abundance: Part
    phi: float
    k: float
    later: float = 0
    later_se: float = 0
    log_likelihood: float = 0  # of the joint way

    def expected(self, data: Data) -> Expected:
        logit, efficiency_se = self.efficiency.predict(data.efficiency)
        log_density, abundance_se = self.abundance.predict(data.abundance)
        logit, size = np.clip(logit + data.offset, -9, 9), 1 / self.phi - 1
        mean = data.area_m2 * np.exp(np.clip(log_density, -20, 10))
        alpha, beta = size * expit(logit), size * expit(-logit)
        return Expected.of(alpha, beta, mean, self.k, self.later, efficiency_se, abundance_se)


@contextmanager
def _explaining(part: str, design: Design) -> Iterator[None]:
    try:
        yield
    except FitError as error:
        term = term_text(design.owners[error.column or 0])
        message = ADVICE[error.cause].format(term=f"In {part}, {term}", extreme=EXTREMES[part])
        if error.cause == "separation" and not term:
            message = f"There is separation: {EXTREMES[part]} in every survey. Add surveys."
        raise Refused(Finding(error.cause, part, message)) from error


def require_enough(rows: list[Row], coefficients: int) -> None:
    with_fish = count_surveys(row for row in rows if any(row["catches"]))
    needed = LEAST_SURVEYS + MORE_FOR_EACH_COEFFICIENT * max(coefficients - 2, 0)
    if with_fish < needed:
        message = (
            f"There are too few surveys: this model needs {needed} that caught the fish, "
            f"and has {with_fish}. Try more regions or years, any gear, or fewer terms."
        )
        raise Refused(Finding("too_few_surveys", "", message))


def efficiency_glm(data: Data, design: Design, phi: float | None = None) -> WilliamsFit:
    """A survey with no fish says nothing about efficiency."""
    rows = data.population > 0
    with _explaining("efficiency", design):
        given = design.matrix[rows], data.first[rows], data.population[rows]
        return fit_williams(*given, offset=data.offset[rows], phi=phi)


def abundance_glm(data: Data, design: Design, k: float | None = None) -> NegativeBinomialFit:
    with _explaining("abundance", design):
        return fit_negative_binomial(design.matrix, data.population, np.log(data.area_m2), k=k)


def fit(spec: Spec, data: Data, on_step: Callable[[], None] = lambda: None) -> Fit:
    """The GLMs come first either way, since they show which term is at fault."""
    widths = [len(design.columns) for design in (data.efficiency, data.abundance)]
    if max(widths) > MAX_COLUMNS:
        message = f"A model can have at most {MAX_COLUMNS} coefficients. Take out an interaction."
        raise Refused(Finding("too_many_terms", "", message))
    require_enough(data.rows, sum(widths) + spec.separate_first_pass)
    first, second = efficiency_glm(data, data.efficiency), abundance_glm(data, data.abundance)
    result = Fit(
        Part(first.coefficients, first.covariance),
        Part(second.coefficients, second.covariance),
        float(np.clip(first.phi, LEAST_PHI, MOST_PHI)),
        float(np.clip(second.k, *SHAPES)),
    )
    if spec.is_joint:
        result = _jointly(spec, data, on_step)
    for name in ("efficiency", "abundance"):
        part, design = getattr(result, name), getattr(data, name)
        with _explaining(name, design):
            if part.predict(design)[1].max() > WILDEST_SE:
                doubt = np.diag(part.covariance) * design.matrix.var(axis=0)
                raise FitError("separation", int(doubt.argmax()))
    return result


def _jointly(spec: Spec, data: Data, on_step: Callable[[], None]) -> Fit:
    rivers = data.rivers
    with _explaining("efficiency", data.efficiency):
        joint = fit_joint(
            data.catches,
            data.area_m2,
            data.efficiency.matrix,
            data.abundance.matrix,
            separate_first_pass=spec.separate_first_pass,
            clusters=rivers
            if len(set(rivers)) >= LEAST_CLUSTERS
            else [r["site_id"] for r in data.rows],
            on_step=on_step,
        )
    return Fit(
        Part(joint.efficiency, joint.efficiency_covariance),
        Part(joint.abundance, joint.abundance_covariance),
        *(joint.phi, joint.k, joint.later, joint.later_se, joint.log_likelihood),
    )
