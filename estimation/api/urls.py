from django.urls import path

from estimation.api.calculators import CALCULATORS, route
from estimation.api.estimator_choices import EstimatorChoices
from estimation.api.field_card import EfficiencyLine

urlpatterns = [
    *map(route, CALCULATORS),
    path("calculators/efficiency-line/", EfficiencyLine.as_view(), name="api-efficiency-line"),
    path("surveys/<int:pk>/estimator/", EstimatorChoices.as_view(), name="api-survey-estimator"),
]
