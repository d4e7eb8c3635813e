from django.urls import path

from estimation.views import calculators, estimator, riverside

urlpatterns = [
    path("calculators/", calculators.index, name="calculators"),
    path("calculators/riverside/", riverside.riverside, name="calculator-riverside"),
    path("calculators/field-card/", riverside.card, name="calculator-card"),
    path("calculators/<slug:slug>/", calculators.calculator, name="calculator"),
    path("surveys/<int:pk>/estimator/", estimator.change, name="survey-estimator"),
]
