from django.urls import path

from fisheries_site.jobs import operations, views

urlpatterns = [
    path("operations/", operations.operations, name="operations"),
    path("jobs/<int:pk>/", views.progress, name="job"),
    path("jobs/<int:pk>/cancel/", views.cancel, name="job-cancel"),
]
