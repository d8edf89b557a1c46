from django.urls import path

from apps.barriers.board import api, views

urlpatterns = [
    path("barriers/", views.board, name="board"),
    path("barriers/wall/", views.wall, name="wall"),
    path("barriers/hazards/", views.hazards, name="hazards"),
    path("barriers/working/", views.working, name="working"),
    path("barriers/<uuid:key>/", views.barrier, name="barrier"),
]

api_urlpatterns = [
    path("barriers/", api.BarrierList.as_view(), name="api_barriers"),
    path("barriers/<uuid:key>/", api.BarrierDetail.as_view(), name="api_barrier"),
    path("hazards/", api.HazardList.as_view(), name="api_hazards"),
    path("hazards/<str:key>/", api.HazardDetail.as_view(), name="api_hazard"),
]
