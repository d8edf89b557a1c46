from django.urls import path

from apps.barriers.indicators import api, views

urlpatterns = [
    path("indicators/", views.indicators, name="indicators"),
    path("indicators/records/", views.records, name="indicator_records"),
]

site_urlpatterns = [path("indicators/", views.across_plants, name="all_indicators")]

api_urlpatterns = [
    path("indicators/", api.Indicators.as_view(), name="api_indicators"),
    path("indicators/records/", api.IndicatorEntries.as_view(), name="api_indicator_records"),
]
