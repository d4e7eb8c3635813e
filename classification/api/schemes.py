from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from classification.api.calibrations import PublishingSerializer
from classification.filters import SchemeFilters
from classification.models import BOUNDARIES, Measure, Scheme, SpeciesGroup
from classification.schemes import services
from classification.subjects import Subject, Subjects
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.api.bodies import read_body
from fisheries_site.api.strict import StrictSerializer
from fisheries_site.jobs.api import JobSerializer
from surveys.api.fields import NumberField, SpeciesField


class SchemeSerializer(serializers.ModelSerializer):
    species = serializers.CharField(source="species.name", allow_null=True)
    group = serializers.CharField(source="code", help_text="The code of the fish that it grades.")

    class Meta:
        model = Scheme
        fields = "__all__"


class NewSchemeSerializer(StrictSerializer):
    group = serializers.CharField(max_length=40, help_text="A code, as `dashboard/groups/` gives.")
    measure = serializers.ChoiceField(Measure.choices, default=Measure.DENSITY.value)

    def validate_group(self, code: str) -> Subject:
        if code not in (subjects := Subjects().by_code()):
            raise serializers.ValidationError(f"Use one of: {', '.join(subjects)}.")
        return subjects[code]


class EnteredSchemeSerializer(NewSchemeSerializer):
    boundary_e_d, boundary_d_c, boundary_c_b, boundary_b_a = (NumberField() for _ in BOUNDARIES)
    source = serializers.CharField(max_length=services.MAX_SOURCE)  # type: ignore[assignment]


class DerivedSchemeSerializer(NewSchemeSerializer):
    simulated = serializers.BooleanField(default=False, help_text="From the demonstration.")


class Schemes(viewsets.ReadOnlyModelViewSet):
    """Every version of the class boundaries, per 100 m², with its source."""

    queryset = Scheme.objects.select_related("species")
    serializer_class = SchemeSerializer
    filterset_class = SchemeFilters
    lookup_value_regex = "[0-9]{1,18}"

    @extend_schema(request=EnteredSchemeSerializer, responses={201: SchemeSerializer})
    def create(self, request: Request) -> Response:
        """Enter boundaries, unpublished."""
        values = read_body(request, EnteredSchemeSerializer, Action.PUBLISH)
        subject, boundaries = values.pop("group"), [values.pop(name) for name in BOUNDARIES]
        scheme = services.enter_scheme(
            actor=actor_of(request), subject=subject, boundaries=boundaries, **values
        )
        return Response(SchemeSerializer(scheme).data, 201)

    @extend_schema(request=DerivedSchemeSerializer, responses={201: SchemeSerializer})
    @action(detail=False, methods=["post"])
    def derive(self, request: Request) -> Response:
        """Derive boundaries as fifths of the sites that hold the fish, unpublished."""
        values = read_body(request, DerivedSchemeSerializer, Action.PUBLISH)
        scheme = services.derive_scheme(
            actor=actor_of(request), subject=values.pop("group"), **values
        )
        return Response(SchemeSerializer(scheme).data, 201)

    @extend_schema(request=PublishingSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def publish(self, request: Request, pk: str) -> Response:
        """Start a regrading. To go back, publish the earlier version."""
        values = read_body(request, PublishingSerializer, Action.PUBLISH)
        job = services.queue_publishing(actor=actor_of(request), scheme=self.get_object(), **values)
        return Response(JobSerializer(job).data, 202)


class SpeciesGroupSerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    code = serializers.CharField(read_only=True)
    name = serializers.CharField(max_length=100)
    source = serializers.CharField(max_length=services.MAX_SOURCE)  # type: ignore[assignment]
    species = serializers.ListField(child=SpeciesField(), max_length=services.MAX_MEMBERS)
    version = serializers.IntegerField(required=False, help_text="Send the one that you read.")

    def to_representation(self, group: Any) -> dict[str, Any]:
        return super().to_representation(
            vars(group) | {"code": group.code, "species": group.members.all()}
        )

    def create(self, values: dict[str, Any]) -> SpeciesGroup:
        return self.update(SpeciesGroup(), values)

    def update(self, group: SpeciesGroup, values: dict[str, Any]) -> SpeciesGroup:
        group.name, group.source, actor = (
            values["name"],
            values["source"],
            actor_of(self.context["request"]),
        )
        services.save_group(
            actor=actor, group=group, members=values["species"], version=values.get("version")
        )
        return group


class SpeciesGroups(viewsets.ModelViewSet):
    """Species that are graded together. A change of species withdraws the scheme, and regrades."""

    queryset = SpeciesGroup.objects.prefetch_related("members")
    serializer_class = SpeciesGroupSerializer
    http_method_names = ["get", "post", "put", "delete", "head", "options"]
    lookup_value_regex = "[0-9]{1,18}"

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if self.action in ("create", "update", "destroy"):
            require(actor_of(request), Action.PUBLISH)

    def perform_destroy(self, group: SpeciesGroup) -> None:
        services.delete_group(actor=actor_of(self.request), group=group)
