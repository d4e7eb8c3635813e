from django.urls import path
from rest_framework.routers import SimpleRouter

from classification.api.assessments import Assessments
from classification.api.calculators import ProbabilityOfClass
from classification.api.calibrations import Calibrations
from classification.api.downloads import Exports
from classification.api.results import Results, Schemes
from fisheries_site.jobs.api import Jobs

router = SimpleRouter()
router.register("results", Results, "api-result")
router.register("calibrations", Calibrations, "api-calibration")
router.register("assessments", Assessments, "api-assessment")
router.register("jobs", Jobs, "api-job")
router.register("schemes", Schemes, "api-scheme")
urlpatterns = [
    *router.urls,
    path("exports/<str:filename>", Exports.as_view(), name="api-export"),
    path(
        "calculators/probability-of-class/",
        ProbabilityOfClass.as_view(),
        name="api-probability-of-class",
    ),
]
