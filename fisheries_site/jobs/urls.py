from django.urls import path

from fisheries_site.jobs import views

urlpatterns = [
    path("jobs/<int:pk>/", views.progress, name="job"),
    path("jobs/<int:pk>/cancel/", views.cancel, name="job-cancel"),
]
