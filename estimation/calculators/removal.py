from typing import Any

from rest_framework import serializers
from scipy.special import chdtrc

from estimation.answers.answer import Answer, finite
from estimation.answers.removal import known_catchability_answer, minimum_answer, removal_answers
from estimation.answers.riverside import riverside_answer
from estimation.calculators.inputs import (
    Amount,
    Calculator,
    Series,
    fished_counts,
    ordered,
    pass_numbers,
)
from estimation.catalogue import ESTIMATORS, Family, choices_in
from estimation.depletions import pooled_surveys
from estimation.methods import removal
from estimation.methods.catches import padded
from estimation.methods.removal.goodness import POOR_FIT
from estimation.methods.riverside import PRECISION_CLASSES
from fisheries_site.accounts.access import actor_of
from fisheries_site.findings import Finding, Refused
from surveys.api.fields import CountsField, SpeciesField, WordField
from surveys.records import Group
from surveys.vocabulary import AgeClass

INTERVAL_CHOICES = [
    ("default", "Default"),
    ("profile", "Profile likelihood"),
    ("normal", "Estimate ± 1.96 SE"),
]
MAX_POOLED = 500


class CatchesInput(Calculator):
    catches = CountsField()
    passes = pass_numbers()

    def counts(self) -> list[int]:
        return fished_counts(ordered(self.validated_data, "catches"))


class RemovalInput(CatchesInput):
    """Estimate a population from the catches of successive passes."""

    method = serializers.ChoiceField(choices_in(Family.REMOVAL), default="carle_strub")
    interval = serializers.ChoiceField(INTERVAL_CHOICES, default="default")

    def calculate(self, values: dict[str, Any]) -> Answer:
        counts, method = self.counts(), ESTIMATORS[values["method"]]
        if len(counts) == 1:
            return minimum_answer(counts[0])
        if len(counts) not in method.passes:
            message = (
                f"This method ({method.label}) needs {method.passes_needed}, not {len(counts)}."
            )
            raise Refused(Finding("wrong_passes", "catches", message))
        (answer,) = removal_answers([counts], method.name, values["interval"])
        if (chi_square := answer.figures["chi_square"]) is not None and method.name != "schnute":
            answer.figures["chi_square_p_bravo"] = float(chdtrc(len(counts) - 1, chi_square))
        if len(counts) > 2 and answer.seen:
            test = removal.first_pass_test([counts])
            answer.figures["first_pass_chi_square"] = finite(test.chi_square[0])
            answer.figures["first_pass_p"] = finite(test.p_value[0])
            if test.p_value[0] < POOR_FIT and method.name != "schnute":
                answer.cautions.append(
                    "Pass 1 seems to differ from the rest. Schnute’s method allows for that."
                )
        return answer


class KnownCatchabilityInput(CatchesInput):
    """Estimate a population from any number of passes, with a catchability from elsewhere.

    Give one of `surveys` (with `species`), `pooled_catches` and `capture_probability`.
    """

    surveys = Series(
        serializers.IntegerField(min_value=1, max_value=10**15),
        MAX_POOLED,
        "Survey",
        required=False,
    )
    species = SpeciesField(required=False)
    age_class = WordField(AgeClass, default=AgeClass.ALL.value)
    pooled_catches = Series(CountsField(), MAX_POOLED, "Survey", required=False)
    capture_probability = Amount(0.001, 1, required=False)
    capture_probability_se = Amount(0, 0.5, default=0.0)

    def calculate(self, values: dict[str, Any]) -> Answer:
        if (
            sum(name in values for name in ("surveys", "pooled_catches", "capture_probability"))
            != 1
        ):
            message = "Give one source of catchability: stored surveys, their catches, or a value."
            raise Refused(Finding("one_source", "capture_probability", message))
        if "capture_probability" in values:
            chance, se = values["capture_probability"], values["capture_probability_se"]
            return known_catchability_answer(self.counts(), chance, se)
        catches = self._pooled(values)
        pool = removal.pooled_catchability(padded(catches))
        answer = known_catchability_answer(self.counts(), pool.capture_probability, pool.se)
        fish = sum(map(sum, catches))
        answer.message += (
            f" The pool is {fish:,} fish from {len(catches):,} survey{'s' * (len(catches) > 1)}."
        )
        if fish < 50:
            answer.cautions.append("A pool of under 50 fish gives a doubtful catchability.")
        return answer

    def _pooled(self, values: dict[str, Any]) -> list[list[int]]:
        if "surveys" in values:
            if "species" not in values:
                raise Refused(Finding("required", "species", "Say which fish to pool."))
            group = Group(values["species"], values["age_class"])
            return pooled_surveys(actor_of(self.context["request"]), group, values["surveys"])
        pool = []
        for index, catches in enumerate(values["pooled_catches"]):
            pool.append(fished_counts(catches, field := f"pooled_catches[{index}]"))
            if len(pool[-1]) < 2:
                raise Refused(Finding("one_pass", field, "A pooled survey needs 2 or more passes."))
        return pool


class RiversideInput(CatchesInput):
    """Say whether the passes so far are enough, or whether to fish again."""

    target_class = serializers.ChoiceField(
        list(PRECISION_CLASSES), default=2, help_text="Bohlin's precision class to reach."
    )

    def calculate(self, values: dict[str, Any]) -> Answer:
        return riverside_answer(self.counts(), values["target_class"])
