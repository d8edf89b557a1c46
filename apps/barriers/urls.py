from apps.barriers.permits import urls as permits

urlpatterns = [
    *permits.urlpatterns,
]
