from django.urls import path

from apps.reports import views

urlpatterns = [path("reports/<uuid:subject>/", views.start, name="start")]

api_urlpatterns = [path("reports/", views.Reports.as_view(), name="api_reports")]
