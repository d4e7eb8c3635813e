"""What calculators' inputs share."""

import math
from typing import Any

from rest_framework import serializers

from estimation.answers.answer import Answer
from fisheries_site.api.strict import StrictSerializer
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys import limits
from surveys.api.fields import NumberField
from surveys.checks import check_counts
from surveys.records import in_pass_order


class Calculator(StrictSerializer):
    """Its fields are the input. Whatever they cannot check, `calculate` refuses."""

    def calculate(self, values: dict[str, Any]) -> Answer:
        raise NotImplementedError

    def answer(self) -> Answer:
        self.is_valid(raise_exception=True)
        answer = self.calculate(self.validated_data)
        estimate, lower, upper = answer.estimate or 0, answer.lower or 0, answer.upper or math.inf
        if answer.status == "ok" and not lower - 1 < estimate < upper + 1:
            answer.cautions.append(
                "The estimate lies outside the limits, which do not depend on its formula. Prefer "
                "another method for these figures."
            )
        return answer


def count(help_text: str | None = None, least: int = 0, **options: Any) -> serializers.IntegerField:
    most = int(limits.COUNT.high)
    return serializers.IntegerField(min_value=least, max_value=most, help_text=help_text, **options)


class Amount(NumberField):
    def __init__(self, least: float, most: float, **options: Any) -> None:
        super().__init__(min_value=least, max_value=most, **options)

    def to_internal_value(self, data: Any) -> float:
        if math.isnan(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


class Series(serializers.ListField):
    """A value for each sample. Its length is checked first, and a blank is refused by number."""

    def __init__(
        self, child: serializers.Field, most: int, unit: str = "Sample", **options: Any
    ) -> None:
        self.most, self.unit = most, unit
        super().__init__(child=child, allow_empty=False, max_length=most, **options)

    def run_child_validation(self, data: Any) -> Any:
        if len(data) > self.most:
            self.fail("max_length", max_length=self.most)
        if blanks := [index for index, value in enumerate(data) if value is None]:
            errors: Any = {i: [f"{self.unit} {i + 1} is blank."] for i in blanks[:20]}
            raise serializers.ValidationError(errors, code="blank")
        return super().run_child_validation(data)


def pass_numbers(most: int = limits.MAX_PASSES) -> Series:
    text = "The number of each pass, if the catches are not in order."
    return Series(serializers.IntegerField(), most, required=False, help_text=text)


def ordered(values: dict[str, Any], name: str) -> list[Any]:
    return in_pass_order(values["passes"], values[name]) if "passes" in values else values[name]


def fished_counts(catches: list[int | None], field: str = "catches") -> list[int]:
    refuse_errors(check_counts(catches, field))
    if not (counts := [count for count in catches if count is not None]):
        raise Refused(Finding("no_passes", field, "Give the catch of at least one pass."))
    return counts


def require_same_length(values: dict[str, Any], first: str, *others: str) -> None:
    wanted = len(values[first])
    refuse_errors(
        Finding(
            "unequal_lengths",
            name,
            f"Sample {min(wanted, len(values[name])) + 1} is incomplete: {first} has {wanted} "
            f"values, and {name} has {len(values[name])}.",
        )
        for name in others
        if len(values[name]) != wanted
    )
