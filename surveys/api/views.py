from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.models import Region
from fisheries_site.accounts.roles import Action
from fisheries_site.api.bodies import read_body
from surveys.api import serializers
from surveys.api.bulk import bulk_route
from surveys.api.conditions import Editable, if_match
from surveys.filters import RiverFilters, SiteFilters, SurveyFilters
from surveys.models import River, Site, Species, Survey
from surveys.services.repairs import deletions, merge_sites, restore_survey
from surveys.services.review import return_survey
from surveys.services.sites import delete_site
from surveys.services.surveys import approve_survey, delete_survey


class Visible(viewsets.GenericViewSet):
    """Rows outside the user's regions are not found."""

    lookup_value_regex = "[0-9]{1,18}"

    def get_queryset(self) -> Any:
        rows: Any = super().get_queryset()
        return rows.visible_to(actor_of(self.request))

    def check_permissions(self, request: Request) -> None:
        # The services would refuse too, but only after complaining about the body.
        super().check_permissions(request)
        if self.action in ("create", "update", "partial_update", "destroy", "merge", "bulk"):
            require(actor_of(request), Action.EDIT)


class Regions(Visible, viewsets.ReadOnlyModelViewSet):
    """The regions that you can see."""

    queryset = Region.objects.all()
    serializer_class = serializers.RegionSerializer


class Rivers(Visible, viewsets.ReadOnlyModelViewSet):
    """Rivers. One that crosses a boundary is listed in each region."""

    queryset = River.objects.all()
    serializer_class = serializers.RiverSerializer
    filterset_class = RiverFilters


class SpeciesList(viewsets.ReadOnlyModelViewSet):
    """Species, with every name that is accepted for each."""

    queryset = Species.objects.prefetch_related("names")
    serializer_class = serializers.SpeciesSerializer


class Sites(Visible, Editable):
    """Sites. A field that an edit leaves out keeps its value."""

    queryset = Site.objects.select_related("region", "river")
    serializer_class = serializers.SiteSerializer
    filterset_class = SiteFilters
    gives_etag = (*Editable.gives_etag, "merge")
    takes_if_match = (*Editable.takes_if_match, "merge")

    bulk = bulk_route(serializers.SiteSerializer)

    def perform_destroy(self, instance: Site) -> None:
        delete_site(actor=actor_of(self.request), site=instance)

    @extend_schema(request=serializers.MergeSerializer)
    @action(detail=True, methods=["post"])
    def merge(self, request: Request, pk: str) -> Response:
        """Move this duplicate's surveys to another site, and delete it."""
        duplicate, values = self.get_object(), read_body(request, serializers.MergeSerializer)
        with if_match(request, duplicate):
            site = merge_sites(actor=actor_of(request), duplicate=duplicate, **values)
        return Response(self.get_serializer(site).data)


class Surveys(Visible, Editable):
    """Surveys, with their passes and catches. Results are ready when a write returns."""

    queryset = Survey.objects.select_related("site__region").prefetch_related("warnings")
    serializer_class = serializers.SurveySerializer
    filterset_class = SurveyFilters
    gives_etag = (*Editable.gives_etag, "approve", "send_back", "restore")
    takes_if_match = (*Editable.takes_if_match, "approve", "send_back")

    bulk = bulk_route(serializers.SurveySerializer)

    def perform_destroy(self, instance: Survey) -> None:
        delete_survey(actor=actor_of(self.request), survey=instance)

    @extend_schema(request=serializers.ApprovalSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Approve a survey. A later edit sets it back to submitted."""
        survey = self.get_object()
        values = read_body(request, serializers.ApprovalSerializer, Action.APPROVE)
        with if_match(request, survey):
            survey = approve_survey(actor=actor_of(request), survey=survey, **values)
        return Response(self.get_serializer(survey).data)

    @extend_schema(request=serializers.ReturnSerializer)
    @action(detail=True, methods=["post"], url_path="return")
    def send_back(self, request: Request, pk: str) -> Response:
        """Return a survey to its officers, with a comment."""
        survey = self.get_object()
        values = read_body(request, serializers.ReturnSerializer, Action.APPROVE)
        with if_match(request, survey):
            survey = return_survey(actor=actor_of(request), survey=survey, **values)
        return Response(self.get_serializer(survey).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Bring back a deleted survey."""
        deletion = get_object_or_404(deletions(actor_of(request)), subject_id=pk)
        survey = restore_survey(actor=actor_of(request), deletion=deletion)
        return Response(self.get_serializer(survey).data)
