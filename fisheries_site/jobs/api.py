from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fisheries_site.accounts.access import actor_of
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import cancel_job


class JobSerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = "id kind title status percent message created_at finished_at".split()


class JobReportSerializer(JobSerializer):
    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "report"]


class Jobs(viewsets.ReadOnlyModelViewSet):
    """Your long work. Poll a job until it has a `finished_at`."""

    queryset = Job.objects.all()
    lookup_value_regex = "[0-9]{1,18}"

    def get_queryset(self) -> Any:
        jobs = Job.objects.visible_to(actor_of(self.request))
        return jobs.defer("report") if self.action == "list" else jobs

    def get_serializer_class(self) -> Any:
        return JobSerializer if self.action == "list" else JobReportSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        cancel_job(actor=actor_of(request), job=self.get_object())
        return Response(JobReportSerializer(self.get_object()).data)
