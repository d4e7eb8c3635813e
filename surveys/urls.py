from django.urls import path

from surveys.views import editing, imports

urlpatterns = [
    path("sites/new/", editing.edit_site, name="site-new"),
    path("sites/options/", editing.site_options, name="site-options"),
    path("sites/<int:pk>/edit/", editing.edit_site, name="site-edit"),
    path("sites/<int:pk>/delete/", editing.delete_site, name="site-delete"),
    path("sites/<int:site_pk>/surveys/new/", editing.edit_survey, name="site-survey-new"),
    path("surveys/new/", editing.edit_survey, name="survey-new"),
    path("surveys/<int:pk>/edit/", editing.edit_survey, name="survey-edit"),
    path("surveys/<int:pk>/delete/", editing.delete_survey, name="survey-delete"),
    path("surveys/<int:pk>/approve/<int:version>/", editing.approve_survey, name="survey-approve"),
    path("imports/", imports.upload, name="import"),
    path("imports/survey_sheet.csv", imports.blank_sheet, name="import-template"),
    path("imports/<int:pk>/", imports.report, name="import-report"),
    path("imports/<int:pk>/problems.csv", imports.problems, name="import-problems"),
]
