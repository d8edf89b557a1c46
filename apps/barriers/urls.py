from apps.barriers.board import urls as board
from apps.barriers.permits import urls as permits

urlpatterns = [
    *board.urlpatterns,
    *permits.urlpatterns,
]

api_urlpatterns = [
    *board.api_urlpatterns,
    *permits.api_urlpatterns,
]
