from apps.barriers.permits import urls as permits

urlpatterns = [
    *permits.urlpatterns,
]

api_urlpatterns = [
    *permits.api_urlpatterns,
]
