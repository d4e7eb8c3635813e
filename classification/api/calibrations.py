import json

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from classification.calibrating import services
from classification.calibrating.forms import MAX_SPECIES
from classification.models import CalibrationCheck, Publication
from estimation.calibrating import portable
from estimation.calibrating.spec import Local, Spec, Way
from estimation.models import Calibration
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.models import Region
from fisheries_site.accounts.roles import Action
from fisheries_site.api.bodies import read_body
from fisheries_site.api.strict import StrictSerializer
from fisheries_site.jobs.api import JobSerializer
from surveys.api.fields import SpeciesField, VisibleRow, WordField
from surveys.models import Species
from surveys.vocabulary import AgeClass, Method


class CalibrationSerializer(serializers.ModelSerializer):
    species = serializers.CharField(source="species.name", allow_null=True)

    class Meta:
        model = Calibration
        fields = "__all__"


def _terms() -> serializers.CharField:
    text = "Such as log(width_m) + depth_cm. The default is a constant."
    return serializers.CharField(required=False, allow_blank=True, help_text=text)


def _year() -> serializers.IntegerField:
    return serializers.IntegerField(required=False, allow_null=True, min_value=1900, max_value=9000)


class FitSerializer(StrictSerializer):
    species = serializers.ListField(child=SpeciesField(), min_length=1, max_length=MAX_SPECIES)
    age_class = WordField(AgeClass)
    method = WordField(
        Method,
        required=False,
        allow_blank=True,
        help_text="Electric fishing, unless given. A blank is any.",
    )
    regions = serializers.ListField(
        child=VisibleRow(queryset=Region.objects.all()), required=False, max_length=1000
    )
    year_from, year_to = _year(), _year()
    efficiency, abundance = _terms(), _terms()
    way = WordField(Way, required=False)
    local = WordField(Local, required=False, allow_blank=True)
    separate_first_pass = serializers.BooleanField(required=False)
    effects = serializers.BooleanField(required=False, help_text="Of site and occasion.")
    timed = serializers.BooleanField(required=False)
    search = serializers.BooleanField(required=False)


class PublishingSerializer(StrictSerializer):
    dry_run = serializers.BooleanField(default=False, help_text="Only count what would change.")


class Calibrations(viewsets.ReadOnlyModelViewSet):
    """Every version of every calibration, with its coefficients and source."""

    queryset = Calibration.objects.select_related("species")
    serializer_class = CalibrationSerializer
    lookup_value_regex = "[0-9]{1,18}"

    @extend_schema(request=FitSerializer, responses={202: JobSerializer})
    @action(detail=False, methods=["post"])
    def fit(self, request: Request) -> Response:
        """Start a fit. The finished job's report holds the calibration's id."""
        values = read_body(request, FitSerializer, Action.CALIBRATE)
        species, regions = ({row.pk for row in values.pop(n, [])} for n in ("species", "regions"))
        spec = Spec(sorted(species), region_ids=sorted(regions), **values)
        return Response(
            JobSerializer(services.queue_fit(actor=actor_of(request), spec=spec)).data, 202
        )

    @extend_schema(request=None, responses={202: JobSerializer(many=True)})
    @action(detail=False, methods=["post"], url_path="fit-all", pagination_class=None)
    def fit_all(self, request: Request) -> Response:
        """Start a fit for every group that has enough data."""
        jobs = services.queue_every_group(actor=actor_of(request))
        return Response(JobSerializer(jobs, many=True).data, 202)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        """What was asked for, the cross-validation, the deviance and the plotted figures."""
        checks = CalibrationCheck.objects.defer("left_out")
        if not (check := checks.filter(calibration=self.get_object()).first()):
            raise NotFound("This calibration was not fitted here.")
        return Response({"spec": check.spec, **check.findings})

    def _start(self, request: Request, name: str) -> Response:
        values = read_body(request, PublishingSerializer, Action.PUBLISH)
        job = services.queue_publishing(
            actor=actor_of(request), calibration=self.get_object(), action=name, **values
        )
        return Response(JobSerializer(job).data, 202)

    @extend_schema(request=PublishingSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def publish(self, request: Request, pk: str) -> Response:
        return self._start(request, Publication.Action.PUBLISH)

    @extend_schema(request=PublishingSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"], url_path="roll-back")
    def roll_back(self, request: Request, pk: str) -> Response:
        return self._start(request, Publication.Action.ROLL_BACK)

    @extend_schema(responses=portable.CalibrationFileSerializer)
    @action(detail=True)
    def export(self, request: Request, pk: str) -> Response:
        if not (calibration := self.get_object()).is_fitted:
            raise NotFound("Every installation has this calibration already.")
        return Response(portable.as_file(calibration))

    @extend_schema(
        request=portable.CalibrationFileSerializer, responses={201: CalibrationSerializer}
    )
    @action(detail=False, methods=["post"])
    def load(self, request: Request) -> Response:
        """Add an exported calibration, unpublished."""
        require(actor := actor_of(request), Action.CALIBRATE)
        text = json.dumps(request.data, separators=(",", ":"))  # held to the size of a file
        read = portable.from_file(text, Species.objects.in_bulk(field_name="nfpd_id"))
        stored = portable.add_calibration(actor=actor, calibration=read)
        return Response(CalibrationSerializer(stored).data, 201)
