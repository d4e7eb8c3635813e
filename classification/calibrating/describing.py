"""A calibration's figures, laid out for its page and for the command."""

import math
from typing import Any, NamedTuple

from estimation.calibrating.terms import label_of, term_text
from estimation.models import Calibration

Z = 1.959964


class Coefficient(NamedTuple):
    term: str
    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    t: float | None = None

    @classmethod
    def of(cls, term: str, estimate: float, se: float | None) -> "Coefficient":
        limits = (se, estimate - Z * se, estimate + Z * se, estimate / se) if se else ()
        return cls(term, estimate, *limits)


def coefficients(model: dict[str, Any]) -> list[Coefficient]:
    if "terms" not in model:
        return []
    pairs = [("Constant", model["intercept"])]
    pairs += [(term_text(term["variables"]), term["coefficient"]) for term in model["terms"]]
    covariance = model.get("covariance")
    return [
        Coefficient.of(*pair, math.sqrt(covariance[n][n]) if covariance else None)
        for n, pair in enumerate(pairs)
    ]


def parts_of(calibration: Calibration, findings: dict[str, Any]) -> list[dict[str, Any]]:
    scales = {
        "efficiency": "the logit of the share caught",
        "abundance": "the log of the fish per m²",
    }
    parts = []
    for name, scale in scales.items():
        for model in getattr(calibration, f"{name}_models"):
            rows = coefficients(model)
            if later := model.get("later_passes"):
                rows.append(Coefficient.of("Later passes", later, findings.get("later_se")))
            own = {"name": name, "scale": scale, "model": model, "coefficients": rows}
            parts.append(own | findings.get(name, {}))
    return parts


def ranges_of(calibration: Calibration) -> list[tuple[str, Any]]:
    both = [*calibration.efficiency_models, *calibration.abundance_models]
    levels = {v: ", ".join(own) for model in both for v, own in model.get("levels", {}).items()}
    spans = {v: f"{low:,.10g} to {high:,.10g}" for v, (low, high) in calibration.ranges.items()}
    return [
        (label_of(v)[:1].upper() + label_of(v)[1:], text) for v, text in (spans | levels).items()
    ]
