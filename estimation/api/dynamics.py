"""The Population Dynamics Model's data and fits."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.api import dynamics_serializers as shapes
from estimation.dynamics.options import Options
from estimation.dynamics.outputs import TABLES
from estimation.modelling import results, services
from estimation.models import DynamicsData, DynamicsFit
from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.roles import Action, Scope
from fisheries_site.api.bodies import read_body, valid_body
from fisheries_site.api.negotiation import RouteDecides
from fisheries_site.jobs.api import JobSerializer

CSV = {(200, "text/csv"): OpenApiTypes.STR}


def _named(names: Any) -> list[OpenApiParameter]:
    return [OpenApiParameter("name", str, OpenApiParameter.PATH, enum=list(names))]


class Routes(viewsets.ReadOnlyModelViewSet):
    lookup_value_regex = "[0-9]{1,18}"
    content_negotiation_class = RouteDecides
    write_scope = Scope.ALL


class DynamicsDataSets(Routes):
    """What models are fitted to, with what each year holds and any reason that it is too little."""

    queryset = DynamicsData.objects.all()
    serializer_class = shapes.DynamicsDataSerializer

    def get_queryset(self) -> Any:
        rows = DynamicsData.objects.visible_to(actor_of(self.request))
        return rows.select_related("species", "region").defer("records")

    def _keep(self, data: DynamicsData) -> Response:
        kept = services.keep_data(actor=actor_of(self.request), data=data)
        return Response(self.get_serializer(kept).data, 201)

    @extend_schema(request=shapes.DynamicsSelectionSerializer)
    def create(self, request: Request) -> Response:
        """Gather a species' data from the stored surveys of a river, or of some sites."""
        selection = valid_body(
            request, shapes.DynamicsSelectionSerializer, Action.MODEL
        ).selection()
        return self._keep(services.from_surveys(actor_of(request), selection))

    @extend_schema(
        request=shapes.DynamicsUploadSerializer, responses={201: shapes.DynamicsDataSerializer}
    )
    @action(detail=False, methods=["post"])
    def upload(self, request: Request) -> Response:
        body = valid_body(request, shapes.DynamicsUploadSerializer, Action.MODEL)
        title, region = body.validated_data["title"], body.validated_data.get("region")
        return self._keep(
            services.from_upload(actor_of(request), title, body.observations(), region)
        )

    @extend_schema(parameters=_named(results.DATA_TABLES), responses=CSV)
    @action(detail=True, url_path="csv/(?P<name>[a-z_]+)")
    def csv(self, request: Request, pk: str, name: str) -> Any:
        if name not in results.DATA_TABLES:
            raise NotFound(f"The tables are: {', '.join(results.DATA_TABLES)}.")
        return results.data_as_csv(self.get_object(), name)


class DynamicsFits(mixins.DestroyModelMixin, Routes):
    """Fits of the Population Dynamics Model. Poll one until its `status` is `done`."""

    queryset = DynamicsFit.objects.all()
    serializer_class = shapes.DynamicsFitSerializer

    def get_queryset(self) -> Any:
        return DynamicsFit.objects.visible_to(actor_of(self.request))

    def _finished(self, name: str = "years") -> DynamicsFit:
        if not (fit := self.get_object()).summary:
            raise NotFound("This fit has no results: see its status.")
        if name not in TABLES:
            raise NotFound(f"The tables are: {', '.join(TABLES)}.")
        return fit

    @extend_schema(
        request=shapes.DynamicsOptionsSerializer, responses={202: shapes.DynamicsFitSerializer}
    )
    def create(self, request: Request) -> Response:
        values = read_body(request, shapes.DynamicsOptionsSerializer, Action.MODEL)
        data = values.pop("data")
        fit = services.queue_fit(actor=actor_of(request), data=data, options=Options(**values))
        return Response(self.get_serializer(fit).data, 202)

    def perform_destroy(self, fit: DynamicsFit) -> None:
        services.delete_fit(actor=actor_of(self.request), fit=fit)

    @extend_schema(request=None, responses={202: shapes.DynamicsFitSerializer})
    @action(detail=True, methods=["post"])
    def repeat(self, request: Request, pk: str) -> Response:
        fit = services.repeat_fit(actor=actor_of(request), fit=self.get_object())
        return Response(self.get_serializer(fit).data, 202)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=False, methods=["post"], url_path="fit-all")
    def fit_all(self, request: Request) -> Response:
        """Start a fit for every river and species with enough data. The job's report lists them."""
        return Response(
            JobSerializer(services.queue_every_river(actor=actor_of(request))).data, 202
        )

    @extend_schema(parameters=_named(TABLES), responses=shapes.DynamicsRowsSerializer)
    @action(detail=True, url_path="tables/(?P<name>[a-z_]+)")
    def table(self, request: Request, pk: str, name: str) -> Response:
        fit = self._finished(name)
        return Response({"reliable": fit.reliable, "rows": list(results.table(fit, name))})

    @extend_schema(parameters=_named(TABLES), responses=CSV)
    @action(detail=True, url_path="csv/(?P<name>[a-z_]+)")
    def csv(self, request: Request, pk: str, name: str) -> Any:
        fit = self._finished(name)
        return results.as_csv(fit, name, results.table(fit, name))

    @extend_schema(request=shapes.ScenarioSerializer, responses=shapes.DynamicsRowsSerializer)
    @action(detail=True, methods=["post"], write_scope=Scope.READ)
    def projection(self, request: Request, pk: str) -> Response:
        """Run the stock forward. Nothing is stored."""
        fit, values = self._finished(), read_body(request, shapes.ScenarioSerializer)
        return Response({"reliable": fit.reliable, "rows": results.projection(fit, **values)})
