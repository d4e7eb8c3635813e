"""Choosing the calibration for a survey, and working out what it expects there."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scipy.special import expit

from estimation.methods.single_pass import beta_parameters
from estimation.models import Calibration
from fisheries_site.display import number
from surveys.models import Site, Survey
from surveys.records import Group

# Our assumption: a prediction outside this is an extrapolation too far to use.
LEAST_EFFICIENCY, MOST_EFFICIENCY = 0.05, 0.95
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
    efficiency: float
    alpha: float
    beta: float
    efficiency_basis: str
    density_per_m2: float | None  # None leaves it to the scheme's top boundary
    shape: float
    abundance_basis: str


class Calibrations:
    """The published calibrations, best first."""

    def __init__(self) -> None:
        self.published = sorted(
            Calibration.objects.filter(published=True),
            key=lambda c: (Calibration.Origin.values.index(c.origin), -c.version, -c.pk),
        )

    def priors(self, survey: Survey, group: Group, passes: int) -> tuple[Priors | None, list[str]]:
        """The first calibration that applies, and what a reader should know about the choice."""
        cautions: list[str] = []
        for calibration in self.published:
            applies = (
                calibration.species_id in (None, group.species.pk)
                and calibration.age_class in ("", group.age_class)
                and calibration.method in ("", survey.method)
                and passes >= calibration.min_passes
            )
            if applies and (priors := _apply(calibration, survey, cautions)):
                return priors, [*cautions, *_outside_range(calibration, survey)]
        return None, cautions


def _apply(calibration: Calibration, survey: Survey, cautions: list[str]) -> Priors | None:
    abundance = next(_predictions(calibration.abundance_models, survey, _exp), None)
    if abundance is None:
        return None
    for model, efficiency in _predictions(calibration.efficiency_models, survey, expit):
        if efficiency < LEAST_EFFICIENCY:
            cautions.append(TOO_LARGE)
            return None
        if efficiency > MOST_EFFICIENCY:
            cautions.append(TOO_EASY)
            continue
        alpha, beta = beta_parameters(efficiency, model["phi"])
        return Priors(
            calibration=calibration,
            efficiency=float(efficiency),
            alpha=float(alpha),
            beta=float(beta),
            efficiency_basis=model["basis"],
            density_per_m2=abundance[1],
            shape=abundance[0]["k"],
            abundance_basis=abundance[0]["basis"],
        )
    return None


def _exp(log_density: float) -> float:
    return math.exp(min(max(log_density, -200), 20))


def _observed(survey: Survey, variable: str) -> Any:
    return getattr(survey.site if variable in Site.OBSERVED else survey, variable)


def _predictions(
    models: list[dict[str, Any]], survey: Survey, inverse_link: Any
) -> Iterator[tuple[dict[str, Any], Any]]:
    """The mean from each model whose variables were all recorded."""
    for model in models:
        if "terms" not in model:
            yield model, model["mean"]
            continue
        values = {v: _observed(survey, v) for term in model["terms"] for v in term["variables"]}
        if None not in values.values():
            centred = {v: x - model.get("centres", {}).get(v, 0) for v, x in values.items()}
            predictor = model["intercept"] + sum(
                term["coefficient"] * math.prod(centred[v] for v in term["variables"])
                for term in model["terms"]
            )
            yield model, inverse_link(predictor)


def _outside_range(calibration: Calibration, survey: Survey) -> Iterator[str]:
    for variable, (low, high) in sorted(calibration.ranges.items()):
        value = _observed(survey, variable)
        if value is not None and not low <= value <= high:
            owner: Any = Site if variable in Site.OBSERVED else Survey
            yield (
                f"The {owner._meta.get_field(variable).verbose_name} is {number(value)}, outside "
                f"the range in which we trust this calibration, {number(low)} to {number(high)}."
            )
    if calibration.min_passes == 1 and survey.part_width:
        yield "Only part of the width was fished, and the calibration is for whole widths."
