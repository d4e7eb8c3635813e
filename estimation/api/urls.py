from django.urls import path
from rest_framework.routers import SimpleRouter

from estimation.api.calculators import Removal
from estimation.api.calibrations import Calibrations

router = SimpleRouter()
router.register("calibrations", Calibrations, "api-calibration")
urlpatterns = [*router.urls, path("calculators/removal/", Removal.as_view(), name="api-removal")]
