from apps.barriers.board import urls as board
from apps.barriers.bow_ties import urls as bow_ties
from apps.barriers.deferral import urls as deferral
from apps.barriers.indicators import urls as indicators
from apps.barriers.permits import urls as permits

urlpatterns = [
    *board.urlpatterns,
    *bow_ties.urlpatterns,
    *permits.urlpatterns,
    *deferral.urlpatterns,
    *indicators.urlpatterns,
]

site_urlpatterns = indicators.site_urlpatterns

api_urlpatterns = [
    *board.api_urlpatterns,
    *permits.api_urlpatterns,
    *deferral.api_urlpatterns,
    *indicators.api_urlpatterns,
]
