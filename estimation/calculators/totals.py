"""The calculator of total stock."""

import math
from collections.abc import Iterator
from typing import Any

from rest_framework import serializers

from estimation.answers.answer import Answer, Plot, Point
from estimation.answers.totals import total_answer
from estimation.calculators.indirect import MAX_UNITS
from estimation.calculators.inputs import Amount, Calculator, Series, count, require_same_length
from estimation.methods.totals import METHODS, suited_method, total_stock
from fisheries_site.findings import Finding, refuse_errors

MOST_UNLIKE = 10  # times the sampled sections' mean area; our assumption
NEEDS = {
    "simple": ("variances", "total_sections"),
    "ratio": ("variances", "areas_m2", "total_sections", "total_area_m2"),
    "proportional": ("areas_m2", "total_area_m2"),
}


class TotalStockInput(Calculator):
    """Estimate the fish in a stretch of river from estimates for some of its sections."""

    method = serializers.ChoiceField(METHODS, default="simple")
    estimates = Series(Amount(0, 1e9), MAX_UNITS, "Section")
    variances = Series(Amount(0, 1e18), MAX_UNITS, "Section", required=False, allow_null=True)
    areas_m2 = Series(Amount(0.01, 1e9), MAX_UNITS, "Section", required=False, allow_null=True)
    total_sections = count("Fished or not.", least=1, required=False, allow_null=True)
    total_area_m2 = Amount(0.01, 1e12, required=False, allow_null=True)

    def calculate(self, values: dict[str, Any]) -> Answer:
        values = {name: value for name, value in values.items() if value is not None}
        method, fish, areas = values["method"], values["estimates"], values.get("areas_m2", [])
        require_same_length(values, "estimates", *values.keys() & {"variances", "areas_m2"})
        refuse_errors(_faults(values))
        sections, area_m2 = values.get("total_sections"), values.get("total_area_m2")
        variances = values.get("variances", [0] * len(fish))
        total = total_stock(
            method, fish, variances, areas, sections or math.nan, area_m2 or math.nan
        )
        answer = total_answer(
            method, total, area_m2, method != "proportional" and sections == len(fish)
        )
        mean = sum(fish) / len(fish)
        answer.chart = Plot("Section", "Fish", [Point(i, n, mean) for i, n in enumerate(fish, 1)])
        if areas:
            density = sum(fish) / sum(areas)
            points = [Point(m2, n, density * m2) for m2, n in zip(areas, fish, strict=True)]
            answer.chart = Plot("Area (m²)", "Fish", points)
        size = sections * sum(areas) / len(areas) / area_m2 if areas and sections and area_m2 else 1
        if method != "proportional" and not 2 / 3 < size < 1.5:
            answer.cautions.append(
                f"The sections sampled are {size:.0%} of the average section’s area. Unless "
                "that is chance, the estimate or its limits are wrong."
            )
        if method == "ratio" and sections:
            suited, why = suited_method(sections, len(fish), True)
            answer.cautions += [f"Bohlin advises against this method when {why}."] * (
                suited != method
            )
        return answer


def _faults(values: dict[str, Any]) -> Iterator[Finding]:
    method, sampled, areas = values["method"], len(values["estimates"]), values.get("areas_m2", [])
    for name in NEEDS[method]:
        if name not in values:
            yield Finding("required", name, f"The {method} method needs this.")
    # With replacement, a section can be in the sample more than once.
    is_repeating = method == "proportional"
    if not is_repeating and values.get("total_sections", sampled) < sampled:
        message = f"There cannot be fewer sections than the {sampled:,} sampled."
        yield Finding("too_few_sections", "total_sections", message)
    fished_m2 = max(areas, default=0) if is_repeating else sum(areas)
    if values.get("total_area_m2", math.inf) < fished_m2 * (1 - 1e-9):
        message = f"The whole area cannot be less than the {fished_m2:,.0f} m² sampled."
        yield Finding("too_small", "total_area_m2", message)
    elif method == "ratio" and areas and {"total_sections", "total_area_m2"} <= values.keys():
        unfished, left_m2 = values["total_sections"] - sampled, values["total_area_m2"] - fished_m2
        each = left_m2 / max(unfished, 1) / (fished_m2 / sampled)
        if (unfished > 0 and not 1 / MOST_UNLIKE < each < MOST_UNLIKE) or (
            not unfished and each > 0.1
        ):
            message = (
                f"That leaves {left_m2:,.0f} m² for the {unfished:,} sections not sampled, which "
                "does not suit the areas of those that were."
            )
            yield Finding("areas_disagree", "total_area_m2", message)
