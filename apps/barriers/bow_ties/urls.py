from django.urls import path

from apps.barriers.bow_ties import views

urlpatterns = [path("barriers/bow-ties/<uuid:study>/<uuid:scenario>/", views.bow_tie, name="bow_tie")]
