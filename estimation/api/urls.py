from django.urls import path
from rest_framework.routers import SimpleRouter

from estimation.api.calculators import CALCULATORS, route
from estimation.api.dynamics import DynamicsDataSets, DynamicsFits
from estimation.api.estimator_choices import EstimatorChoices
from estimation.api.field_card import EfficiencyLine

router = SimpleRouter()
router.register("dynamics/data", DynamicsDataSets, "api-dynamics-data")
router.register("dynamics/fits", DynamicsFits, "api-dynamics-fit")
urlpatterns = [
    *router.urls,
    *map(route, CALCULATORS),
    path("calculators/efficiency-line/", EfficiencyLine.as_view(), name="api-efficiency-line"),
    path("surveys/<int:pk>/estimator/", EstimatorChoices.as_view(), name="api-survey-estimator"),
]
