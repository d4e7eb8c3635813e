"""Routes that belong to no one subject."""

import sys

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse as page_address
from django.views import defaults
from django.views.decorators.cache import never_cache
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from fisheries_site import outages, readiness
from fisheries_site.api.errors import error_body


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
def ready(request: HttpRequest) -> HttpResponse:
    report = readiness.report()
    return JsonResponse(report, status=200 if report["status"] == "ok" else 503)


@login_not_required
def manifest(request: HttpRequest) -> HttpResponse:
    content = {
        "name": "Fisheries",
        "start_url": page_address("survey-new"),
        "scope": "/",
        "display": "standalone",
        "theme_color": "#0d3642",
        "icons": [{"src": static("fish.svg"), "sizes": "any", "type": "image/svg+xml"}],
    }
    return JsonResponse(content, content_type="application/manifest+json")


def service_worker(request: HttpRequest) -> HttpResponse:
    """Served from the root, since a worker sees only the addresses below its own."""
    script = (settings.ASSET_DIR / "static" / "js" / "service_worker.js").read_bytes()
    return HttpResponse(script, "text/javascript")


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the error, whether a view or a middleware raised it."""
    if outages.is_outage(sys.exception()):
        return outages.unavailable(request)
    if request.path.startswith("/api/"):
        return JsonResponse(error_body("server_error", "The server failed."), status=500)
    return defaults.server_error(request)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = (
        "This form has expired, so it was not saved. Copy what you typed from the previous page, "
        "reload it and try again."
    )
    return render(request, "403.html", {"exception": message}, status=403)


@extend_schema(exclude=True)
class ApiIndex(APIView):
    def get(self, request: Request) -> Response:
        routes = {
            "docs": "api-docs",
            "schema": "api-schema",
            **{f"{name}s": f"api-{name}-list" for name in ("site", "survey", "result")},
        }
        return Response({name: reverse(route, request=request) for name, route in routes.items()})
