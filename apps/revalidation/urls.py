from django.urls import path

from apps.revalidation import api, views

urlpatterns = [
    path("plant-changes/", views.changes, name="changes"),
    path("plant-changes/impact/", views.impact, name="impact"),
    path("plant-changes/<uuid:change>/", views.change, name="change"),
    path("incidents/", views.incidents, name="incidents"),
    path("incidents/<uuid:incident>/", views.incident, name="incident"),
]

api_urlpatterns = [path("change-impact/", api.ImpactView.as_view(), name="api_impact")]
