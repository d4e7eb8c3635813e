from django.urls import path

from surveys.importing.templates import TEMPLATES
from surveys.views import attachments, editing, imports, reaches, review, sheet

urlpatterns = [
    path("sites/new/", editing.edit_site, name="site-new"),
    path("sites/for-sheet.json", sheet.sites_for_sheet, name="sites-for-sheet"),
    path("sites/<int:pk>/history/", review.site_history, name="site-history"),
    path("sites/<int:pk>/merge/", review.merge, name="site-merge"),
    path("sites/<int:pk>/edit/", editing.edit_site, name="site-edit"),
    path("sites/<int:pk>/delete/", editing.delete_site, name="site-delete"),
    path("sites/<int:site_pk>/surveys/new/", sheet.edit_survey, name="site-survey-new"),
    path("surveys/new/", sheet.edit_survey, name="survey-new"),
    path("surveys/<int:pk>/edit/", sheet.edit_survey, name="survey-edit"),
    path("surveys/<int:pk>/delete/", editing.delete_survey, name="survey-delete"),
    path("surveys/<int:pk>/approve/<int:version>/", review.approve, name="survey-approve"),
    path("surveys/<int:pk>/return/<int:version>/", review.send_back, name="survey-return"),
    path("surveys/<int:pk>/history/", review.survey_history, name="survey-history"),
    path("surveys/<int:pk>/restore/", review.restore, name="survey-restore"),
    path("surveys/<int:pk>/attachments/", attachments.add, name="survey-attach"),
    path("surveys/deleted/", review.deleted, name="surveys-deleted"),
    path("surveys/field-sheet/", sheet.blank_field_sheet, name="survey-field-sheet"),
    path("attachments/<int:pk>/", attachments.download, name="attachment"),
    path("attachments/<int:pk>/remove/", attachments.remove, name="attachment-remove"),
    path("reaches/new/", reaches.edit, name="reach-new"),
    path("reaches/<int:pk>/edit/", reaches.edit, name="reach-edit"),
    path("reaches/<int:pk>/delete/", reaches.delete, name="reach-delete"),
    path("reaches/<int:pk>/sections.csv", reaches.csv, name="reach-csv"),
    path("reaches/sections/<int:pk>/survey/", reaches.enter_survey, name="reach-section-survey"),
    path("drafts/", sheet.draft_list, name="drafts"),
    path("drafts/<uuid:key>/", sheet.draft, name="draft"),
    path("imports/", imports.upload, name="import"),
    path("imports/matches/<int:pk>/forget/", imports.forget_match, name="import-match-forget"),
    path("imports/undone/<int:pk>/", imports.undone, name="import-undone"),
    path("imports/<int:pk>/", imports.report, name="import-report"),
    path("imports/<int:pk>/confirm/", imports.confirm, name="import-confirm"),
    path("imports/<int:pk>/columns/<int:number>/", imports.match_columns, name="import-match"),
    path("imports/<int:pk>/undo/", imports.undo_import, name="import-undo"),
]
for suffix in ("csv", "xlsx"):
    route, given = f"imports/<int:pk>/problems.{suffix}", {"suffix": suffix}
    urlpatterns.append(path(route, imports.problems, given, name="import-problems"))
    urlpatterns += [
        path(f"imports/{n}.{suffix}", imports.blank_sheet, given | {"name": n}, "import-template")
        for n in TEMPLATES
    ]
