from django.urls import path
from rest_framework.routers import SimpleRouter

from classification.api.assessments import Assessments
from classification.api.calculators import ProbabilityOfClass
from classification.api.calibrations import Calibrations
from classification.api.changes import Changes
from classification.api.dashboards import DashboardTable, Search
from classification.api.downloads import Exports
from classification.api.results import GroupResults, Results
from classification.api.schemes import Schemes, SpeciesGroups
from fisheries_site.jobs.api import Jobs

router = SimpleRouter()
router.register("results", Results, "api-result")
router.register("calibrations", Calibrations, "api-calibration")
router.register("assessments", Assessments, "api-assessment")
router.register("jobs", Jobs, "api-job")
router.register("schemes", Schemes, "api-scheme")
router.register("species-groups", SpeciesGroups, "api-species-group")
router.register("group-results", GroupResults, "api-group-result")
urlpatterns = [
    *router.urls,
    path("changes/", Changes.as_view(), name="api-changes"),
    path("dashboard/<str:table>/", DashboardTable.as_view(), name="api-dashboard"),
    path("search/", Search.as_view(), name="api-search"),
    path("exports/<str:filename>", Exports.as_view(), name="api-export"),
    path(
        "calculators/probability-of-class/",
        ProbabilityOfClass.as_view(),
        name="api-probability-of-class",
    ),
]
