from django.urls import path

from apps.hazop.views import studies

urlpatterns = [
    path("studies/<uuid:study>/", studies.overview, name="study"),
    path("studies/<uuid:study>/worksheet/", studies.overview, name="worksheet"),
    path("studies/<uuid:study>/completeness/", studies.overview, name="completeness"),
]
