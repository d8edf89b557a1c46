from django.urls import path

from apps.barriers.permits import views

urlpatterns = [
    path("permits/<uuid:permit>/", views.permit, name="permit"),
]
