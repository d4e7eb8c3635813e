from django.urls import path

from classification.downloads import FILENAMES
from classification.models import Publication
from classification.reaches.kinds import KINDS
from classification.views import (
    age_splits,
    assessments,
    calibrations,
    dashboard,
    details,
    length_weight,
    lists,
    preview,
    publishing,
    reaches,
)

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
    path("reaches/", reaches.listing, name="reaches"),
    path("reaches/<int:pk>/", reaches.detail, name="reach"),
    *(path(f"assessments/new/{k}/", assessments.new, {"kind": k}, f"reach-{k}") for k in KINDS),
    path("assessments/<int:pk>/", assessments.detail, name="reach-assessment"),
    path("assessments/<int:pk>/again/", assessments.again, name="reach-assessment-again"),
    path("assessments/<int:pk>/delete/", assessments.delete, name="reach-assessment-delete"),
    path("assessments/<int:pk>/<slug:name>.csv", assessments.csv, name="reach-assessment-csv"),
    path("calibrations/", calibrations.listing, name="calibrations"),
    path("calibrations/new/", calibrations.fit, name="calibration-fit"),
    path("calibrations/fit-all/", calibrations.fit_every_group, name="calibration-fit-all"),
    path("calibrations/load/", calibrations.load, name="calibration-load"),
    path("calibrations/compare/", calibrations.compare, name="calibration-compare"),
    path("calibrations/fits/<int:pk>/", calibrations.fit_report, name="calibration-report"),
    path(
        "calibrations/fits/<int:pk>/left-out.csv",
        calibrations.left_out,
        name="calibration-left-out",
    ),
    path("calibrations/publishing/<int:pk>/", publishing.report, name="publishing-report"),
    path("calibrations/<int:pk>/", calibrations.detail, name="calibration"),
    path("calibrations/<int:pk>/export/", calibrations.export, name="calibration-export"),
    *(
        path(
            f"calibrations/<int:pk>/{name}/",
            publishing.start,
            {"action": name},
            f"calibration-{name}",
        )
        for name in Publication.Action.values
    ),
    *(path(name, lists.export, {"filename": name}, name="export") for name in FILENAMES),
]
