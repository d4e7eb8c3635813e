from django.urls import path

from classification.dashboards.tables import TABLES
from classification.downloads import FILENAMES
from classification.models import Publication
from classification.reaches.kinds import KINDS
from classification.views import (
    age_splits,
    assessments,
    calibrations,
    dashboard,
    details,
    home,
    length_weight,
    lists,
    preview,
    publishing,
    reaches,
    schemes,
    search,
)

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", search.results, name="search"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("dashboard/groups/", dashboard.groups, name="dashboard-groups"),
    path("dashboard/map/", dashboard.map_page, name="dashboard-map"),
    path("dashboard/map.json", dashboard.map_points, name="dashboard-points"),
    path("dashboard/attention/", dashboard.attention, name="dashboard-attention"),
    path("dashboard/grid/", dashboard.grid, name="dashboard-grid"),
    path("dashboard/report/", dashboard.report, name="dashboard-report"),
    *(
        path(f"dashboard/{n}.{s}", dashboard.table, {"name": n, "suffix": s}, "dashboard-table")
        for n in TABLES
        for s in ("csv", "xlsx")
    ),
    path("sources/", schemes.sources, name="sources"),
    path("schemes/<int:pk>/publish/", schemes.publish, name="scheme-publish"),
    path("schemes/jobs/<int:pk>/", schemes.report, name="scheme-report"),
    path("schemes/for/<str:code>/", schemes.of_subject, name="schemes-of"),
    path("groups/new/", schemes.edit_group, name="group-new"),
    path("groups/<int:pk>/edit/", schemes.edit_group, name="group-edit"),
    path("groups/<int:pk>/delete/", schemes.delete_group, name="group-delete"),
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
