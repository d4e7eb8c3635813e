"""Assessments. Each kind's request has the fields of its form."""

from typing import Any

from django import forms
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from classification.models import Assessment
from classification.reaches import services
from classification.reaches.kinds import KINDS
from classification.views.assessments import as_csv
from estimation.modelling.files import parse_shares
from fisheries_site.accounts.access import actor_of
from fisheries_site.api.bodies import read_body
from fisheries_site.api.negotiation import RouteDecides
from fisheries_site.api.strict import StrictSerializer
from fisheries_site.findings import Finding, Refused
from surveys.api.fields import NumberField, VisibleRow
from surveys.api.views import Visible
from surveys.forms.fields import as_typed


class StoredAssessmentSerializer(serializers.ModelSerializer):
    species = serializers.CharField(source="species.name")
    out_of_date = serializers.SerializerMethodField(help_text="Its surveys or reach have changed.")

    class Meta:
        model = Assessment
        exclude = ["digest", "owner", "tables"]

    def get_out_of_date(self, assessment: Assessment) -> bool:
        return services.is_out_of_date(assessment)


class AssessmentTablesSerializer(StoredAssessmentSerializer):
    tables = serializers.SerializerMethodField()

    class Meta(StoredAssessmentSerializer.Meta):
        exclude = ["digest", "owner"]

    @extend_schema_field(OpenApiTypes.OBJECT)
    def get_tables(self, assessment: Assessment) -> dict[str, Any]:
        return {name: services.rows_of(assessment, name) for name in assessment.tables}


class AssessmentFilters(filters.FilterSet):
    kind = filters.ChoiceFilter(choices=Assessment.Kind.choices)
    reach, river, site = (
        filters.NumberFilter(decimal_places=0, max_value=10**15) for _ in range(3)
    )


def _like(field: Any) -> serializers.Field:
    options: dict[str, Any] = {"required": field.required, "allow_null": not field.required}
    choices = [str(value) for value, _ in getattr(field, "choices", []) if value]
    options["help_text"] = f"One of: {', '.join(choices)}." if choices else field.help_text or None
    keypad = field.widget.attrs.get("inputmode")
    if isinstance(field, forms.BooleanField):
        return serializers.BooleanField(**options)
    if keypad == "numeric" or isinstance(field, forms.TypedChoiceField):
        return serializers.IntegerField(**options)
    if getattr(field, "parse", None) is parse_shares:
        return serializers.ListField(child=NumberField(), max_length=100, **options)
    return NumberField(**options) if keypad else serializers.CharField(allow_blank=True, **options)


def _route(kind: str) -> Any:
    places = list(services.PLACES) if kind == Assessment.Kind.TREND else ["reach"]
    fields = {name: _like(field) for name, field in KINDS[kind].form.base_fields.items()}
    for name in places:
        fields[name] = VisibleRow(
            queryset=services.PLACES[name].objects.all(), required=len(places) == 1
        )
    body = type(f"{kind.title()}StoredAssessmentSerializer", (StrictSerializer,), fields)

    def create(self: Any, request: Request) -> Response:
        values = read_body(request, body)
        if len(named := [values.pop(name) for name in places if name in values]) != 1:
            raise Refused(Finding("required", "reach", "Give one of: reach, river, site."))
        typed = {name: as_typed(value) for name, value in values.items() if value is not None}
        if not (form := KINDS[kind].form(typed, place=named[0])).is_valid():
            raise Refused(*services.form_findings(form))
        made = services.assess(actor=actor_of(request), kind=kind, form=form)
        return Response(AssessmentTablesSerializer(made).data, 201)

    create.__name__, create.__doc__ = kind, KINDS[kind].purpose
    described = extend_schema(request=body, responses={201: AssessmentTablesSerializer})
    return described(action(detail=False, methods=["post"])(create))


class Assessments(Visible, viewsets.ReadOnlyModelViewSet):
    """Stored answers for reaches, rivers and sites, and survey plans."""

    queryset = Assessment.objects.select_related("species", "reach", "river", "site")
    filterset_class = AssessmentFilters
    content_negotiation_class = RouteDecides

    stock, change, trend, plan, passes = map(_route, KINDS)

    def get_serializer_class(self) -> Any:
        return StoredAssessmentSerializer if self.action == "list" else AssessmentTablesSerializer

    @extend_schema(request=None, responses={201: AssessmentTablesSerializer})
    @action(detail=True, methods=["post"])
    def again(self, request: Request, pk: str) -> Response:
        """Make a new one with the same settings, from the surveys as they are now."""
        made = services.assess_again(actor=actor_of(request), old=self.get_object())
        return Response(AssessmentTablesSerializer(made).data, 201)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, url_path="csv/(?P<name>[a-z_]+)")
    def csv(self, request: Request, pk: str, name: str) -> Any:
        if name not in (assessment := self.get_object()).tables:
            raise NotFound(f"Its tables are: {', '.join(assessment.tables)}.")
        return as_csv(assessment, name)
