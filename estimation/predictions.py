"""What one calibration expects at one survey."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from estimation.calibrating.terms import Conditions, factor_value, label_of, variable_of
from estimation.methods.passes import Expected
from estimation.methods.single_pass import beta_parameters
from estimation.models import Calibration

# Our assumption: a prediction outside this is an extrapolation too far to use.
LEAST_EFFICIENCY, MOST_EFFICIENCY = 0.05, 0.95
LEAST_TIMED_EFFICIENCY = 0.002
LOOSEST_PHI = 0.2  # beyond it, Appendix D's estimate sinks towards the catch itself
TOO_LARGE = (
    "The calibration predicts that a pass catches under 5% of the fish here. It does not extend "
    "to rivers too large to fish by removal, so it is not used."
)
TOO_EASY = (
    "The habitat model predicts that a pass catches over 95% of the fish here, which is too far "
    "outside its range to trust, so it is not used."
)


@dataclass(frozen=True)
class Priors:
    calibration: Calibration
    alpha: float
    beta: float
    efficiency_basis: str
    density_per_m2: float | None  # None leaves it to the scheme's top boundary
    shape: float
    abundance_basis: str
    later: float = 0  # added to the logit efficiency after pass 1
    efficiency_se: float = 0  # of the linear predictors
    abundance_se: float = 0
    knows_habitat: bool = False  # whether the expected density depends on the site

    @property
    def efficiency(self) -> float:
        return self.alpha / (self.alpha + self.beta)

    @property
    def widened(self) -> tuple[float, float]:
        """The α and β whose variance also holds the doubt about the mean efficiency."""
        mean, size = self.efficiency, self.alpha + self.beta
        if not self.efficiency_se:
            return self.alpha, self.beta
        phi = min(
            1 / (size + 1) + mean * (1 - mean) * self.efficiency_se**2, max(0.5, 1 / (size + 1))
        )
        return mean * (1 / phi - 1), (1 - mean) * (1 / phi - 1)


def expected_from(priors: list[Priors], populations: list[float]) -> Expected:
    names = ("alpha", "beta", "shape", "later", "efficiency_se", "abundance_se")
    return Expected.of(mean=populations, **{n: [getattr(p, n) for p in priors] for n in names})


class Prediction(NamedTuple):
    model: dict[str, Any]
    mean: Any
    se: float


def priors_from(
    calibration: Calibration, conditions: Conditions, cautions: list[str]
) -> Priors | None:
    """`cautions` gains any reason for giving None."""
    abundance = next(_predictions(calibration.abundance_models, conditions, _exp), None)
    efficiencies = list(_predictions(calibration.efficiency_models, conditions, expit))
    if abundance is None or not efficiencies:
        models = [*calibration.efficiency_models, *calibration.abundance_models]
        lacking = dict.fromkeys(
            label_of(v) for model in models for v in _lacking(model, conditions)
        )
        cautions.append(
            f"{calibration} is not used, since it has no usable {' or '.join(lacking)} here."
        )
        return None
    for model, efficiency, se in efficiencies:
        if efficiency < (LEAST_TIMED_EFFICIENCY if calibration.timed_area_m2 else LEAST_EFFICIENCY):
            cautions.append(TOO_LARGE)
            return None
        # Within its own data, a fit has seen such efficiencies.
        if efficiency > MOST_EFFICIENCY and not _is_within_data(calibration, conditions):
            cautions.append(TOO_EASY)
            continue
        alpha, beta = beta_parameters(min(efficiency, 0.999), model["phi"])
        return Priors(
            calibration=calibration,
            alpha=float(alpha),
            beta=float(beta),
            efficiency_basis=model["basis"],
            density_per_m2=abundance.mean,
            shape=abundance.model["k"],
            abundance_basis=abundance.model["basis"],
            later=model.get("later_passes", 0),
            efficiency_se=se,
            abundance_se=abundance.se,
            knows_habitat=bool(abundance.model.get("terms")),
        )
    return None


def _is_within_data(calibration: Calibration, conditions: Conditions) -> bool:
    spans = calibration.ranges.items()
    return calibration.is_fitted and all(
        low <= (conditions[v] or 0) <= high for v, (low, high) in spans
    )


def _exp(log_density: float) -> float:
    return math.exp(min(max(log_density, -200), 20))


def _lacking(model: dict[str, Any], conditions: Conditions) -> list[str]:
    """Variables that were not recorded, or have a level that the fit never saw."""
    factors = [factor for term in model.get("terms", []) for factor in term["variables"]]
    unseen = [v for v, levels in model.get("levels", {}).items() if conditions[v] not in levels]
    return [variable_of(f) for f in factors if factor_value(f, conditions) is None] + unseen


def _predictions(
    models: list[dict[str, Any]], conditions: Conditions, inverse_link: Any
) -> Iterator[Prediction]:
    """From each model whose variables were all recorded."""
    for model in models:
        if "terms" not in model:
            yield Prediction(model, model["mean"], 0)
        elif not _lacking(model, conditions):
            centres = model.get("centres", {})
            row = [
                math.prod(
                    (factor_value(f, conditions) or 0) - centres.get(f, 0) for f in t["variables"]
                )
                for t in model["terms"]
            ]
            slopes = (term["coefficient"] * x for term, x in zip(model["terms"], row, strict=True))
            full = np.array([1, *row])
            variance = full @ np.array(model["covariance"]) @ full if "covariance" in model else 0
            yield Prediction(
                model,
                inverse_link(model["intercept"] + sum(slopes)),
                max(float(variance), 0) ** 0.5,
            )
