from django.urls import path

from apps.barriers.deferral import api, views

urlpatterns = [
    path("deferral/", views.deferral, name="deferral"),
    path("deferral/turnaround/", views.turnaround, name="turnaround"),
]

api_urlpatterns = [
    path("deferral-advice/", api.DeferralAdvice.as_view(), name="api_deferral_advice"),
    path("turnaround-tests/", api.TurnaroundList.as_view(), name="api_turnaround_tests"),
]
