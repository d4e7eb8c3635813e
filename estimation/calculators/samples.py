"""Calculators for a series of samples: catch and effort, and mark-recapture."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from estimation.answers.answer import Answer
from estimation.answers.depletion import depletion_answers
from estimation.answers.mark_recapture import mark_recapture_answers
from estimation.calculators.inputs import (
    Amount,
    Calculator,
    Series,
    count,
    ordered,
    pass_numbers,
    require_same_length,
)
from estimation.catalogue import ESTIMATORS, TWO, Family, choices_in
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.checks.marks import check_recaptures
from surveys.limits import EFFORT

MAX_SAMPLES = 200
WHOLE = {"type": "integer", "minimum": 0}


class DepletionInput(Calculator):
    """Estimate a population from the fall in catch per unit of effort."""

    catches = Series(count(), MAX_SAMPLES)
    efforts = Series(Amount(EFFORT.low, EFFORT.high), MAX_SAMPLES, help_text="In any one unit.")
    passes = pass_numbers(MAX_SAMPLES)
    method = serializers.ChoiceField([("leslie", "Leslie"), ("delury", "DeLury")], default="leslie")
    ricker = serializers.BooleanField(default=False, help_text="Use Ricker's adjustment.")

    def calculate(self, values: dict[str, Any]) -> Answer:
        require_same_length(values, "catches", "efforts")
        if len(values["catches"]) < 2:
            raise Refused(Finding("one_sample", "catches", "Give at least 2 samples."))
        estimator = values["method"] + "_ricker" * values["ricker"]
        catches, efforts = ordered(values, "catches"), ordered(values, "efforts")
        return depletion_answers([catches], [efforts], estimator)[0]


@extend_schema_field({"oneOf": [WHOLE, {"type": "array", "items": WHOLE, "maxItems": MAX_SAMPLES}]})
class NumberOrSeries(Series):
    def __init__(self, help_text: str) -> None:
        super().__init__(count(), MAX_SAMPLES, help_text=help_text)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, list):
            return super().to_internal_value(data)
        return [count().run_validation(data)]


class MarkRecaptureInput(Calculator):
    """Estimate a population from one recapture sample (numbers), or from a series (lists)."""

    marked = NumberOrSeries("The marks at large before each sample.")
    caught = NumberOrSeries("The fish in each sample, recaptures included.")
    recaptured = NumberOrSeries("The marked fish in each sample.")
    method = serializers.ChoiceField(
        choices_in(Family.MARK_RECAPTURE),
        required=False,
        help_text="The default is chapman, or schnabel_chapman for a series.",
    )

    def calculate(self, values: dict[str, Any]) -> Answer:
        require_same_length(values, "marked", "caught", "recaptured")
        marked, caught, recaptured = values["marked"], values["caught"], values["recaptured"]
        listed = isinstance(self.initial_data["recaptured"], list)
        refuse_errors(
            finding
            for i, (m, c, r) in enumerate(zip(marked, caught, recaptured, strict=True))
            for finding in check_recaptures(
                f"Sample {i + 1}", m, c, r, "recaptured" + f"[{i}]" * listed
            )
        )
        is_series = any(marked[:-1])
        method = ESTIMATORS[values.get("method", "schnabel_chapman" if is_series else "chapman")]
        if is_series and method.passes == TWO:
            message = (
                f"{method.label}’s method takes one recapture sample. For a series, use Schnabel’s."
            )
            raise Refused(Finding("wrong_samples", "method", message))
        return mark_recapture_answers([marked], [caught], [recaptured], method.name)[0]
