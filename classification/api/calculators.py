from dataclasses import replace
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from classification.api.results import AssessmentSerializer
from classification.grading import assess
from classification.models import Scheme
from estimation.calculators.inputs import fished_counts
from estimation.estimating import prepare
from estimation.priors import Calibrations
from fisheries_site.accounts.roles import Scope
from fisheries_site.api.bodies import read_body
from fisheries_site.findings import Finding, refuse_errors
from surveys.api.fields import CountsField, ObservationSerializer, SpeciesField, WordField
from surveys.checks import check_conditions, check_site
from surveys.models import Site, Survey
from surveys.records import CatchRecord, Group, SurveyRecord
from surveys.services.sites import GRADED_ON
from surveys.vocabulary import AgeClass, Method


class SiteHabitatSerializer(ObservationSerializer):
    class Meta:
        model = Site
        fields = GRADED_ON


class ClassInputSerializer(ObservationSerializer):
    species = SpeciesField()
    age_class = WordField(AgeClass)
    catches = CountsField()
    parameter_uncertainty = serializers.BooleanField(
        default=True,
        help_text="Allow for the uncertainty of a fitted calibration's coefficients. Those "
        "supplied have no covariances, so they are used as fixed either way.",
    )

    class Meta:
        model = Survey
        fields = ["species", "age_class", "catches", *Survey.CONDITIONS, "parameter_uncertainty"]

    def get_fields(self) -> dict[str, Any]:
        return {**super().get_fields(), **SiteHabitatSerializer().get_fields()}


class ProbabilityOfClass(APIView):
    write_scope = Scope.READ

    @extend_schema(request=ClassInputSerializer, responses=AssessmentSerializer)
    def post(self, request: Request) -> Response:
        """Estimate and grade one catch. The method is electric fishing unless another is given."""
        values = {"method": Method.ELECTRIC.value, **read_body(request, ClassInputSerializer)}
        site = Site(name="Calculator", **{n: values[n] for n in GRADED_ON if n in values})
        survey = Survey(site=site, **{n: values[n] for n in Survey.CONDITIONS if n in values})
        findings = [*check_site(site), *check_conditions(survey)]
        refuse_errors(findings)
        if survey.area_used_m2 is None:
            refuse_errors([Finding("required", "area_m2", "Give the area, or a length and width.")])

        group = Group(values["species"], values["age_class"])
        catch = CatchRecord(group, [*fished_counts(values["catches"])])
        sample = prepare(SurveyRecord(survey), catch, Calibrations())
        if sample.priors and not values["parameter_uncertainty"]:
            sample.priors = replace(sample.priors, efficiency_se=0, abundance_se=0)
        (result,) = assess([sample], Scheme.objects.current())
        result.cautions += [finding.message for finding in findings]
        return Response(AssessmentSerializer(result).data)
