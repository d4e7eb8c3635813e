from django.urls import path

from classification.views import dashboard, details, lists

urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("sources/", dashboard.sources, name="sources"),
    path("sites/", lists.sites, name="sites"),
    path("sites/<int:pk>/", details.site, name="site"),
    path("surveys/", lists.surveys, name="surveys"),
    path("surveys/<int:pk>/", details.survey, name="survey"),
    path("results.csv", lists.download, name="results-csv"),
]
