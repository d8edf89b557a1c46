from django.urls import path

from apps.barriers.permits import api, views

urlpatterns = [
    path("permits/", views.permits, name="permits"),
    path("permits/ask/", views.bypass, name="bypass"),
    path("permits/<uuid:permit>/", views.permit, name="permit"),
    path("permits/<uuid:permit>/print/", views.printable, name="print_permit"),
    path("permits/<uuid:permit>/extend/", views.extend, name="extend_permit"),
    path("permits/<uuid:permit>/withdraw/", views.withdraw, name="withdraw_permit"),
    path("permits/<uuid:permit>/return/", views.return_to_service, name="return_permit"),
]

api_urlpatterns = [path("bypass-advice/", api.BypassAdvice.as_view(), name="api_bypass_advice")]
