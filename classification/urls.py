from django.urls import path

from classification.downloads import FILENAMES
from classification.views import age_splits, dashboard, details, length_weight, lists, preview

urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("sources/", dashboard.sources, name="sources"),
    path("sites/", lists.sites, name="sites"),
    path("sites/<int:pk>/", details.site, name="site"),
    path("surveys/", lists.surveys, name="surveys"),
    path("surveys/<int:pk>/", details.survey, name="survey"),
    path("surveys/new/preview/", preview.preview, name="survey-new-preview"),
    path("surveys/<int:pk>/edit/preview/", preview.preview, name="survey-edit-preview"),
    path("length-weight/", length_weight.relations, name="length-weight"),
    path("length-weight/jobs/<int:pk>/", length_weight.regrade_report, name="regrade-report"),
    path("surveys/age-splits/", age_splits.age_splits, name="survey-age-splits"),
    *(path(name, lists.export, {"filename": name}, name="export") for name in FILENAMES),
]
