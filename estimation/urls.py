from django.urls import path

from estimation.views import calculators, dynamics_data, dynamics_fits, estimator, riverside

urlpatterns = [
    path("calculators/", calculators.index, name="calculators"),
    path("calculators/riverside/", riverside.riverside, name="calculator-riverside"),
    path("calculators/field-card/", riverside.card, name="calculator-card"),
    path("calculators/<slug:slug>/", calculators.calculator, name="calculator"),
    path("surveys/<int:pk>/estimator/", estimator.change, name="survey-estimator"),
    path("dynamics/", dynamics_fits.listing, name="dynamics"),
    path("dynamics/new/", dynamics_data.choose, name="dynamics-choose"),
    path("dynamics/upload/", dynamics_data.upload, name="dynamics-upload"),
    path("dynamics/fit-all/", dynamics_fits.fit_every_river, name="dynamics-fit-all"),
    path("dynamics/compare/", dynamics_fits.compare, name="dynamics-compare"),
    path("dynamics/jobs/<int:pk>/", dynamics_fits.report, name="dynamics-report"),
    path("dynamics/data/<int:pk>/", dynamics_data.review, name="dynamics-data"),
    path("dynamics/data/<int:pk>/again/", dynamics_data.again, name="dynamics-data-again"),
    path("dynamics/data/<int:pk>/<slug:name>.csv", dynamics_data.csv, name="dynamics-data-csv"),
    path("dynamics/<int:pk>/", dynamics_fits.answer, name="dynamics-fit"),
    path("dynamics/<int:pk>/lengths/", dynamics_fits.lengths, name="dynamics-lengths"),
    path("dynamics/<int:pk>/ages/", dynamics_fits.ages, name="dynamics-ages"),
    path("dynamics/<int:pk>/checks/", dynamics_fits.checks, name="dynamics-checks"),
    path("dynamics/<int:pk>/what-if/", dynamics_fits.what_if, name="dynamics-what-if"),
    path("dynamics/<int:pk>/repeat/", dynamics_fits.repeat, name="dynamics-repeat"),
    path("dynamics/<int:pk>/delete/", dynamics_fits.delete, name="dynamics-delete"),
    path("dynamics/<int:pk>/<slug:name>.csv", dynamics_fits.csv, name="dynamics-csv"),
]
