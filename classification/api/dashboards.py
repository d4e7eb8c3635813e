from typing import Any

from django import forms
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from classification.dashboards.filters import PLACES, DashboardFilters
from classification.dashboards.tables import TABLES, marks_of
from classification.searching import search
from classification.views.search import SearchForm
from fisheries_site.accounts.access import actor_of
from fisheries_site.findings import Finding, refuse_errors


def _refuse_faults(request: Request, form: forms.Form) -> None:
    known = f"Use one of: {', '.join(form.fields)}."
    findings = [
        Finding("unknown_filter", n, known) for n in request.query_params if n not in form.fields
    ]
    for name, errors in form.errors.as_data().items():
        findings += [Finding(e.code or "invalid", name, " ".join(e.messages)) for e in errors]
    refuse_errors(findings)


def _parameter(name: str, field: Any) -> OpenApiParameter:
    if name in PLACES or isinstance(field, forms.IntegerField):
        return OpenApiParameter(name, int)
    return OpenApiParameter(
        name, str, enum=[v for v, _ in getattr(field, "choices", []) if v] or None
    )


class DashboardTableSerializer(serializers.Serializer):
    group = serializers.CharField()
    scheme = serializers.CharField(allow_null=True)
    scheme_note = serializers.CharField(help_text="Says if the boundaries are derived.")
    simulated = serializers.BooleanField()
    columns = serializers.ListField(child=serializers.CharField())
    rows = serializers.ListField(child=serializers.DictField())


class DashboardTable(APIView):
    @extend_schema(
        parameters=[
            OpenApiParameter("table", str, OpenApiParameter.PATH, enum=list(TABLES)),
            *(_parameter(name, field) for name, field in DashboardFilters.base_fields.items()),
        ],
        responses=DashboardTableSerializer,
    )
    def get(self, request: Request, table: str) -> Response:
        """One of the dashboards' tables, whole. It takes the filters of their addresses."""
        if table not in TABLES:
            raise NotFound(f"The tables are: {', '.join(TABLES)}.")
        filters = DashboardFilters(request.query_params, actor_of(request))
        _refuse_faults(request, filters)
        columns, rows = TABLES[table](filters.scope)
        return Response(marks_of(filters.scope) | {"columns": columns, "rows": list(rows)})


class MatchSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="region, river, reach, site or survey.")
    id = serializers.IntegerField()
    name = serializers.CharField()
    place = serializers.CharField()
    url = serializers.CharField(help_text="The path of its page.")
    simulated = serializers.BooleanField()


class MatchesSerializer(serializers.Serializer):
    results = MatchSerializer(many=True)


class Search(APIView):
    @extend_schema(parameters=[OpenApiParameter("q", str)], responses=MatchesSerializer)
    def get(self, request: Request) -> Response:
        """The first ten regions, rivers, reaches, sites and surveys that match some words."""
        _refuse_faults(request, form := SearchForm(request.query_params))
        matches = search(actor_of(request), form.cleaned_data["q"])
        return Response({"results": [match._asdict() for match in matches]})
