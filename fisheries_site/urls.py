"""Routes. The higher layers are named, not imported, so that imports still point one way."""

from django.contrib.auth.decorators import login_required
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from fisheries_site import views
from fisheries_site.api.errors import NoSuchRoute

api_docs = login_required(
    SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api_docs.html")
)

urlpatterns = [
    path("", include("classification.urls")),
    path("", include("estimation.urls")),
    path("", include("surveys.urls")),
    path("", include("fisheries_site.accounts.urls")),
    path("", include("fisheries_site.jobs.urls")),
    path("manifest.webmanifest", views.manifest, name="manifest"),
    path("service-worker.js", views.service_worker, name="service-worker"),
    path("health/", views.health, name="health"),
    path("health/ready/", views.ready, name="health-ready"),
    path("api/v1/", views.ApiIndex.as_view(), name="api-index"),
    path("api/v1/", include("classification.api.urls")),
    path("api/v1/", include("estimation.api.urls")),
    path("api/v1/", include("surveys.api.urls")),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/v1/docs/", api_docs, name="api-docs"),
    re_path(r"^api/", NoSuchRoute.as_view()),
]
handler500 = views.server_error
