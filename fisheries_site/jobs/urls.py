from django.urls import path

from fisheries_site.jobs import views

urlpatterns = [path("jobs/<int:pk>/", views.progress, name="job")]
