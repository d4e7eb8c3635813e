"""The REST API and its OpenAPI document."""

from django.core.exceptions import ImproperlyConfigured

from fisheries_site.settings.folders import env

_rate = env.str("FISHERIES_API_RATE", "").strip() or "0"
if not _rate.isdecimal():
    raise ImproperlyConfigured("FISHERIES_API_RATE is a number of requests a minute, such as 1200.")
API_RATE = int(_rate)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fisheries_site.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["fisheries_site.api.scopes.WithinScope"],
    "DEFAULT_THROTTLE_CLASSES": ["fisheries_site.api.throttling.RatePerUser"],
    "DEFAULT_PARSER_CLASSES": ["fisheries_site.api.parsers.LimitedJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["fisheries_site.api.filtering.StrictFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "fisheries_site.api.paging.Cursor",
    "DEFAULT_SCHEMA_CLASS": "fisheries_site.api.schema.SchemaWithErrors",
    "EXCEPTION_HANDLER": "fisheries_site.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Fisheries API",
    "DESCRIPTION": "Sites, surveys, results and calculators. Send `Authorization: Token …`.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "StatusEnum": "estimation.models.Status",
        "JobStatusEnum": "fisheries_site.jobs.models.Job.Status",
        "AssessmentKindEnum": "classification.models.Assessment.Kind",
        "GradeEnum": "classification.models.GRADE_CHOICES",
        "FishingMethodEnum": "surveys.vocabulary.Method",
    },
}
