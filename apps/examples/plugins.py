from django.http import HttpRequest

from apps.core.hooks import Panel, plant_panels
from apps.core.models import Plant


@plant_panels.at(1)
def example_notice(request: HttpRequest, plant: Plant) -> Panel | None:
    return Panel("examples/notice.html") if plant.is_example else None
