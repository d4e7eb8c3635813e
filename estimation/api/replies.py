"""The shapes of calculators' replies."""

from typing import Any

from rest_framework import serializers

from estimation.answers.answer import Answer
from estimation.models import Status


def figure(help_text: str | None = None, **options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, read_only=True, help_text=help_text, **options)


class Reply(serializers.Serializer):
    status = serializers.ChoiceField(Status.choices)
    message = serializers.CharField()
    cautions = serializers.ListField(child=serializers.CharField())
    estimator = serializers.CharField()
    estimate = figure()
    se = figure()
    lower = figure("The lower 95% limit, never below the number of different fish caught.")
    upper = figure("The upper 95% limit, or null if there is none.")
    interval = serializers.CharField(help_text="How the limits were found.")

    def to_representation(self, instance: Answer) -> dict[str, Any]:
        return super().to_representation(vars(instance) | instance.figures)


class KnownCatchabilityReply(Reply):
    capture_probability = figure()
    capture_probability_se = figure()
    chi_square = figure()
    chi_square_p = figure("On as many degrees of freedom as passes, less those that are fitted.")


class RemovalReply(KnownCatchabilityReply):
    chi_square_p_bravo = figure("On one fewer degree of freedom than passes, as Bravo has it.")
    first_pass_chi_square = figure("Schnute's test that pass 1 differs from the rest.")
    first_pass_p = figure()


class RiversideReply(KnownCatchabilityReply):
    verdict = serializers.ChoiceField(["enough", "fish_again"])
    reason = serializers.CharField()
    coefficient_of_variation = figure("SE ÷ estimate.")
    precision_class = serializers.IntegerField(allow_null=True)
    next_coefficient_of_variation = figure("After one more pass.")
    next_precision_class = serializers.IntegerField(allow_null=True)


class DepletionReply(Reply):
    catchability = figure("The share of the stock that one unit of effort takes.")
    catchability_se = figure()


class SpawningReply(Reply):
    spawning_females = figure()


class EnumerationReply(Reply):
    variance = figure()


class ChangeInRatioReply(Reply):
    kind_x_before = figure()
    estimate_after = figure()


class SurvivalReply(Reply):
    estimate = figure("The share that survived, from 0 to 1.")
    lower = figure()
    first_population = figure("Petersen's estimate at the first release, if `caught` is given.")
    second_population = figure()


class TotalStockReply(Reply):
    lower = figure()
    variance_between = figure("From the sections' differing.")
    variance_within = figure("From each being only estimated.")
    coefficient_of_variation = figure("SE ÷ estimate.")
    precision_class = serializers.IntegerField(allow_null=True)
    density_per_100m2 = figure("If the total area is given.")
