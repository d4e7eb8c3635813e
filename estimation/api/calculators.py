"""Calculators, which store nothing."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from estimation.estimating import Sample, estimate_all
from estimation.models import Estimate, Estimator, Status
from fisheries_site.api.strict import StrictSerializer
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.api.fields import CountsField
from surveys.checks import check_counts


def fished_counts(catches: list[int | None]) -> list[int]:
    refuse_errors(check_counts(catches, "catches"))
    if not (counts := [count for count in catches if count is not None]):
        raise Refused(Finding("no_passes", "catches", "Give the catch of at least one pass."))
    return counts


def figure(help_text: str | None = None, **options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, read_only=True, help_text=help_text, **options)


class RemovalInputSerializer(StrictSerializer):
    catches = CountsField()
    method = serializers.ChoiceField([Estimator.CARLE_STRUB.value], required=False)


class RemovalSerializer(serializers.Serializer):
    status = serializers.ChoiceField(Status.choices)
    message = serializers.CharField(source="explanation")
    cautions = serializers.ListField(child=serializers.CharField())
    estimator = serializers.CharField()
    estimate = figure()
    se = figure()
    lower = figure("The lower 95% limit, never below the catch.")
    upper = figure("The upper 95% limit, or null if there is none.")
    capture_probability = figure()
    chi_square = figure()
    chi_square_p = figure("On two fewer degrees of freedom than passes.")


class Removal(APIView):
    @extend_schema(request=RemovalInputSerializer, responses=RemovalSerializer)
    def post(self, request: Request) -> Response:
        """Estimate a population from the catches of successive passes."""
        body = RemovalInputSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        sample = Sample(Estimate(catches=fished_counts(body.validated_data["catches"])))
        estimate_all([sample])
        return Response(RemovalSerializer(sample.estimate).data)
