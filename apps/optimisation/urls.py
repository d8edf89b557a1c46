from django.urls import path

from apps.optimisation import views

urlpatterns = [
    path("optimisation/", views.runs, name="runs"),
    path("optimisation/new/", views.setup, name="new"),
    path("optimisation/<uuid:run>/", views.run, name="run"),
    path("optimisation/<uuid:run>/again/", views.setup, name="again"),
    path("optimisation/<uuid:run>/cancel/", views.cancel, name="cancel"),
    path("optimisation/<uuid:run>/choose/", views.choose, name="choose"),
    path("optimisation/<uuid:run>/apply/", views.apply, name="apply"),
]
