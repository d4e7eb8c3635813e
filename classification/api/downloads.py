from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request

from classification.downloads import FILENAMES, content_of, sites_for
from fisheries_site.accounts.access import actor_of
from fisheries_site.api.negotiation import RouteDecides
from fisheries_site.downloads import CONTENT_TYPES, download
from surveys.filters import SurveyFilters
from surveys.models import Site, Survey
from surveys.selection import select

MEDIA_TYPES = [kind.partition(";")[0] for kind in CONTENT_TYPES.values()]


class Exports(GenericAPIView):
    """A file of the surveys that the filters select, or of their sites, fish or results."""

    queryset = Survey.objects.all()
    filterset_class = SurveyFilters
    pagination_class = None
    action = "list"  # so that it is filtered as one
    content_negotiation_class = RouteDecides

    @extend_schema(
        filters=True,
        parameters=[OpenApiParameter("filename", str, OpenApiParameter.PATH, enum=FILENAMES)],
        responses={(200, "application/octet-stream", *MEDIA_TYPES): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, filename: str) -> HttpResponseBase:
        if filename not in FILENAMES:
            raise NotFound(f"The exports are: {', '.join(FILENAMES)}.")
        surveys = self.filter_queryset(self.get_queryset())
        form = SurveyFilters(request.query_params, surveys, request=request).form
        form.full_clean()
        sites = select(Site.objects, actor_of(request), form.cleaned_data)
        sites = sites_for(surveys, sites, form.cleaned_data)
        return download(content_of(filename, surveys, sites), filename)
