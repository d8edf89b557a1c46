from django.urls import path

from apps.sis.cause_effect import api, views

urlpatterns = [
    path("cause-and-effect/", views.matrix, name="matrix"),
    path("cause-and-effect/workbook/", views.workbook, name="matrix_workbook"),
    path("cause-and-effect/<uuid:node>/", views.matrix, name="node_matrix"),
    path("cause-and-effect/<uuid:node>/workbook/", views.workbook, name="node_matrix_workbook"),
    path("studies/<uuid:study>/cause-and-effect/", views.matrix, name="study_matrix"),
    path("studies/<uuid:study>/cause-and-effect/workbook/", views.workbook, name="study_matrix_workbook"),
]

api_urlpatterns = [path("cause-and-effect/", api.CauseAndEffect.as_view(), name="api_matrix")]
